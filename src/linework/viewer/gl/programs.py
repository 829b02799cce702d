"""The GLSL programs in shaders/."""

from __future__ import annotations

from pathlib import Path

import moderngl

# A wheel carries the shaders in this package; a checkout keeps them beside src/.
_PACKAGED = Path(__file__).with_name("shaders")
_FOLDER = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[4] / "shaders"


def load_program(context: moderngl.Context, name: str) -> moderngl.Program:
    return context.program(
        vertex_shader=(_FOLDER / f"{name}.vert").read_text(encoding="utf-8"),
        fragment_shader=(_FOLDER / f"{name}.frag").read_text(encoding="utf-8"),
    )


def set_uniforms(program: moderngl.Program, **values: float | tuple[float, ...]) -> None:
    for name, value in values.items():
        program[name] = value

"""The colours of an OBJ file's materials. The drawing needs none, so faults are only warnings."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from linework.errors import LineworkError, LineworkWarning
from linework.readers.content import decode_text, read_bytes
from linework.readers.mesh.bodies import hex_color
from linework.readers.options import ReadOptions
from linework.readers.references import resolve_reference


def read_colors(owner: Path, libraries: Iterable[str], options: ReadOptions) -> dict[str, str]:
    """The diffuse colour of each material, given what follows each `mtllib` of `owner`."""
    colors: dict[str, str] = {}
    for statement in dict.fromkeys(filter(None, libraries)):
        # The standard has several names here, while exporters write one that may hold spaces.
        words = statement.split()
        is_list = all(word.lower().endswith(".mtl") for word in words)
        for name in words if is_list else [statement.strip('"')]:
            try:
                path = resolve_reference(owner, name, options)
                if not os.path.exists(path):
                    raise LineworkError(f"{owner}: its material file {name!r} is missing")
                colors |= _diffuse_colors(decode_text(read_bytes(path, options)))
            except LineworkError as error:
                warnings.warn(f"{error}; its colours are left out", LineworkWarning, stacklevel=2)
    return colors


def _diffuse_colors(text: str) -> dict[str, str]:
    colors = {}
    material = None
    for line in text.splitlines():
        keyword, *rest = line.split(None, 1) or [""]
        if keyword.lower() == "newmtl":
            material = "".join(rest).strip()
        elif keyword.lower() == "kd" and material is not None and rest:
            with suppress(ValueError):  # "Kd spectral FILE", and the like
                channels = [float(word) for word in rest[0].partition("#")[0].split()]
                red, green, blue = channels * 3 if len(channels) == 1 else channels
                colors[material] = hex_color((red, green, blue))
    return colors

"""Records what a release lets users name, and says what a later version has broken.

At a release: python tests/released/surface.py > tests/released/VERSION/surface.json

An object is recorded under an expression that reaches it, such as `scene.bodies[0]`, and not under
its class, so that an internal class may be renamed or moved as long as its names keep working.
"""

import inspect
import json
from collections.abc import Mapping, Sequence
from enum import Enum
from functools import cached_property
from pathlib import Path
from types import ModuleType

import linework as lw
from linework import brep, geometry
from linework.cli.main import COMMANDS, command_parser
from linework.page.options import parse_options
from linework.readers.scene_file.camera_table import KEYS

SCENES = Path(__file__).parent / "0.1.0" / "scenes"
# Names with an underscore that Python or a notebook calls for the user.
PROTOCOLS = {
    *(
        f"__{name}__"
        for name in ("len", "iter", "getitem", "contains", "add", "radd", "mul", "pow")
    ),
    "_repr_svg_",
}
# Its own names are recorded. What they lead to is the inside of a back end.
LEAVES = {"renderer.device"}


def samples():
    """The modules that the docs name, and an object of each class that a call returns."""
    scene = lw.load(SCENES / "orbit.toml")
    bracket = lw.load(SCENES / "bracket.toml")
    shape, camera = brep.cylinder(2, 3), lw.Camera()
    drawing = lw.draw(bracket, hidden=True, facets=True)
    frame = [0, 0, 0], [1, 0, 0], [0, 1, 0]
    sheet = brep.from_face_cycles(frame, [[0, 1, 2]])
    patch = [[[0, 0, 0], [0, 1, 0]], [[1, 0, 0], [1, 1, 0]]]
    return {
        **{"lw": lw, "brep": brep, "geometry": geometry},
        **{"scene": scene, "renderer": lw.Renderer(bracket, backend="cpu"), "camera": camera},
        "viewpoint": camera.resolve(scene.bounds()),
        "moving": next(body for body in scene.bodies if body.motions),
        "section": lw.Section((0, 0, 0), (0, 1, 0)),
        **{"drawing": drawing, "loaded": lw.load_drawing(drawing.to_dict())},
        "arc": next(segment.arc for segment in drawing.edge_segments if segment.arc),
        **{"shape": shape, "faces": shape.sub_shapes(brep.Kind.FACE), "builder": brep.Builder()},
        "location": brep.Location.translation([1, 2, 3]),
        **{"report": brep.check(sheet), "verdict": brep.check_topology(sheet.model.topology)},
        "curves": [
            geometry.Line(*frame[:2]),
            geometry.Circle(*frame, 1),
            geometry.Ellipse(*frame, 2, 1),
            geometry.NurbsCurve(1, [0, 0, 1, 1], frame[:2]),
        ],
        "surfaces": [
            geometry.Plane(*frame),
            geometry.Cylinder(*frame, 1),
            geometry.Cone(*frame, 1, 0.5),
            geometry.Sphere(*frame, 1),
            geometry.Torus(*frame, 2, 1),
            geometry.NurbsSurface(1, 1, [0, 0, 1, 1], [0, 0, 1, 1], patch),
        ],
    }


def record():
    objects, seen, pending = {}, set(), list(samples().items())
    for path, value in pending:
        identity = value if isinstance(value, type | ModuleType) else (type(value),)
        if is_ours(value) and identity not in seen and not inspect.isfunction(value):
            seen.add(identity)
            objects[path] = {name: describe(value, name) for name in names_of(value)}
            if path not in LEAVES and not isinstance(value, type):
                pending += [(f"{path}.{name}", read(value, name)) for name in names_of(value)]
        if isinstance(value, Sequence) and not isinstance(value, str):
            pending += [(f"{path}[{row}]", item) for row, item in enumerate(value) if is_ours(item)]
        elif isinstance(value, Mapping) and value and is_ours(first := next(iter(value.values()))):
            pending.append((f"[*{path}.values()][0]", first))
    return {
        "objects": {path: members for path, members in objects.items() if members},
        # `Drawing.save` passes its keywords on to `parse_options`.
        "page options": {"save": parameters(parse_options)},
        "scene files": {"camera": list(KEYS)},
        "commands": {command: flags(command) for command in COMMANDS},
    }


def is_ours(value):
    if isinstance(value, ModuleType):
        return value.__name__.startswith("linework")
    return (value if isinstance(value, type) else type(value)).__module__.startswith("linework")


def names_of(value):
    if isinstance(value, ModuleType):
        return [*value.__all__, *(["brep", "__version__"] if value is lw else [])]
    if isinstance(value, Enum):
        return []  # its class has the members and the methods
    kind = value if isinstance(value, type) else type(value)
    names = {name for base in kind.__mro__ if is_ours(base) for name in vars(base)}
    names |= set(getattr(kind, "__members__", ())) | set(getattr(value, "__dict__", ()))
    return sorted(name for name in names if not name.startswith("_") or name in PROTOCOLS)


def read(value, name):
    """None for a property that does not apply, such as the `curve` of a solid."""
    try:
        return getattr(value, name)
    except lw.LineworkError:
        return None


def describe(value, name):
    """The parameters of what can be called, the value of an enum's member, or else None."""
    found = read(value, name)
    if isinstance(found, Enum) and isinstance(value, type) and issubclass(value, Enum):
        return found.value
    if isinstance(found, type) and issubclass(found, Enum | BaseException):
        return None
    is_code = inspect.isroutine(found) and not isinstance(found, cached_property)
    if isinstance(found, type) or (is_code and name not in getattr(value, "__dict__", ())):
        return parameters(found)
    return parameters(found) if is_code and isinstance(value, type | ModuleType) else None


def parameters(function):
    """As in a signature without its annotations. `*` comes before those that need a keyword."""
    found = inspect.signature(function).parameters.values()
    words = [str(one.replace(annotation=one.empty)) for one in found]
    named = [row for row, one in enumerate(found) if one.kind >= one.VAR_POSITIONAL]
    words.insert(min(named, default=len(words)), "*")
    return words


def flags(command):
    return {
        name: {
            "nargs": action.nargs,
            "const": action.const,
            "default": action.default,
            "required": action.required,
            "repeats": "Append" in type(action).__name__,
            "choices": action.choices and list(action.choices),
        }
        for action in command_parser(command)._actions
        for name in action.option_strings or [action.metavar]
        if action.dest != "help"
    }


def breaks(released):
    """A line for each thing in a record that no longer works as it did."""
    names = samples()
    for path, members in released["objects"].items():
        try:
            value = eval(path, names)
        except (AttributeError, LookupError):
            yield f"{path} is gone"
            continue
        for name, then in members.items():
            try:
                now = describe(value, name)
            except AttributeError:
                yield f"{path}.{name} is gone"
                continue
            if not (accepts(now, then) if isinstance(then, list) else then in (None, now)):
                yield f"{path}.{name} was {then}, and is {now}"
    if not accepts(parameters(parse_options), released["page options"]["save"]):
        yield "the keywords of Drawing.save have changed"
    yield from (
        f"[camera] has no {key}" for key in released["scene files"]["camera"] if key not in KEYS
    )
    for command, options in released["commands"].items():
        present = flags(command) if command in COMMANDS else {}
        for flag, then in options.items():
            if flag not in present:
                yield f"linework {command} {flag} is gone"
            elif not allows(present[flag], then):
                yield f"linework {command} {flag} was {then}, and is {present[flag]}"
        for flag in present.keys() - options.keys():
            if present[flag]["required"]:
                yield f"linework {command} now needs {flag}"


def accepts(now, then):
    """Whether every call with the old parameters means the same with the new ones."""
    if not isinstance(now, list):
        return False
    by_place = then[: then.index("*")]
    added = set(now) - set(then)
    return (
        now[: len(by_place)] == by_place
        and set(then) <= set(now)
        and all("=" in word or word.startswith("*") for word in added)
    )


def allows(now, then):
    """The same flag, which may have gained choices."""
    if now["choices"] and not set(then["choices"] or [None]) <= set(now["choices"]):
        return False
    return now | {"choices": None} == then | {"choices": None}


def as_text(value, depth=0):
    """JSON with one name a line."""
    if not isinstance(value, dict) or depth == 3:
        return json.dumps(value)
    indent = "\n" + " " * (depth + 1)
    items = (f"{json.dumps(key)}: {as_text(item, depth + 1)}" for key, item in value.items())
    return "{" + indent + f",{indent}".join(items) + "}"


if __name__ == "__main__":
    print(as_text(record()))

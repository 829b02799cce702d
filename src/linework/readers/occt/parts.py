"""Takes the parts of an assembly out of OpenCascade, to be meshed."""

from __future__ import annotations

from collections.abc import Callable, Container

from OCP.BRep import BRep_Tool
from OCP.TopAbs import TopAbs_FACE

from linework.brep.topology.batch import Batch
from linework.brep.topology.collector import Collector
from linework.readers.cad.parts import Parts
from linework.readers.occt.assembly import NativeAssembly
from linework.readers.occt.kernel import as_face, explore
from linework.readers.occt.tables import tables_of
from linework.readers.occt.triangle_parts import from_tessellated

# Told of each part before work on it starts: its number, a text, and the share that is done.
Announce = Callable[[int, str, float], None]


def parts_of(
    assembly: NativeAssembly, crease: float, announce: Announce, skipped: Container[int] = ()
) -> Parts:
    """A part that cannot be used is empty, and gets a warning."""
    names = assembly.part_names(len(assembly.parts))
    exact, plain = [Collector().tables()] * len(names), {}
    for number, (part, name) in enumerate(zip(assembly.parts, names, strict=True)):
        announce(number, f"Converting {name}", number / len(names))
        if number in skipped:
            assembly.warnings.append(f"{name!r} is left out, because OpenCascade crashes on it")
            continue
        try:
            faces = [as_face(face) for face in explore(part, TopAbs_FACE)]
            if all(map(BRep_Tool.IsGeometric_s, faces)):
                exact[number] = tables_of(part)
            else:
                plain[number] = from_tessellated(faces, crease)
        except Exception as error:  # OCP's errors share no base
            assembly.warnings.append(f"{name!r} is left out: {error or type(error).__name__}")
    return Parts(Batch.joined(exact), plain)

"""linework's reader against OpenCascade's, on real files.

OpenCascade takes two minutes over them all, so it reads every sixth, and those that ever differed.
LINEWORK_EVERY_STEP_FILE=1 compares all.
"""

import os
import warnings
from pathlib import Path

import numpy as np
import pytest
from occt_checks import area_vectors, open_sides, volume

import linework as lw
from linework.readers.cad import reading

pytestmark = pytest.mark.usefixtures("conversions")

CORPUS = Path(os.environ.get("LINEWORK_CORPUS") or "no corpus")
FILES = sorted(
    path
    for path in CORPUS.rglob("*")
    if {".step", ".stp"} & set(map(str.lower, path.suffixes)) and path.parent.name != "big"
)

# Where OpenCascade is the one that is wrong. The first is a shell of radii 59 and 60, of which it
# takes the other side. The rest have arcs with swapped vertices, and their authors' STL as a check.
BROKEN_BY_OPENCASCADE = {
    "caxif_head_back": lambda: 23_600,
    "thor_art1gearmotor": lambda: stl_volume("thor_art1gearmotor"),
    "thor_art1top": lambda: stl_volume("thor_art1top"),
    "thor_gripperactivearm": lambda: 2590,
}
# It heals these in its own way: one shell is split in two, and one face's area is 20% less.
HEALED = {"sparkfun_microsd_friction_fit", "klicky_probe"}
WARNINGS = {
    "axiom_cmv12000_extraction_tool_v01": "bounds a wall of 0.001",
    # An edge that should have no length is written as a whole turn around a bore.
    "sparkfun_microsd_friction_fit": "face 23 cannot be meshed",
}
EVER_DIFFERED = {
    "sparkfun_microsd_friction_fit",
    "makair_oxygen_mixer_v6",
    "mini_filament_spur",
    "ap214_cocreate_x2_text",
    "fclib_cup",
    "nist_ftc_10_asme1_rb",
}


class HandedOverError(Exception):
    pass


def hand_over(*_):
    raise HandedOverError


def name_of(path):
    return path.name.split(".")[0]


def load(path, reader):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scene = lw.load(path, reader=reader, cache=False)
    return scene, [str(warning.message) for warning in caught]


def stl_volume(name):
    return volume(lw.load(CORPUS / "wild" / f"{name}.stl.gz").bodies[0].shape.tessellation())


def face_areas(body):
    mesh = body.shape.tessellation()
    areas = np.linalg.norm(area_vectors(mesh), axis=1)
    return np.sort(np.bincount(mesh.triangle_face, areas, len(mesh.face_is_cap)))


@pytest.mark.parametrize(
    "number", range(len(FILES)) if FILES else [0], ids=[*map(name_of, FILES)] or None
)
def test_a_real_file_is_read_as_opencascade_reads_it(corpus, number, monkeypatch):
    path, name = FILES[number], name_of(FILES[number])
    ours, notes = load(path, "builtin")
    assert len(notes) == (name in WARNINGS) and all(WARNINGS[name] in note for note in notes)
    if name in BROKEN_BY_OPENCASCADE:
        chosen, notes = load(path, "auto")
        assert all("OpenCascade finds faces of another size" in note for note in notes)
        assert notes or name != "caxif_head_back"  # its mesh is closed, so only the areas tell
        meshes = [body.shape.tessellation() for body in chosen.bodies]
        assert sum(map(volume, meshes)) == pytest.approx(BROKEN_BY_OPENCASCADE[name](), rel=5e-3)
        assert not any(map(open_sides, meshes))
        return
    if number % 6 and name not in EVER_DIFFERED and not os.environ.get("LINEWORK_EVERY_STEP_FILE"):
        return

    theirs, _ = load(path, "opencascade")
    if name in HEALED:
        volumes = [sum(volume(b.shape.tessellation()) for b in s.bodies) for s in (ours, theirs)]
        assert volumes[0] == pytest.approx(volumes[1], rel=1e-3)
        return
    described = (
        [(b.id, b.name, b.color, b.product, b.unit) for b in s.bodies] for s in (ours, theirs)
    )
    assert next(described) == next(described)
    tolerance = ours.bodies[0].shape.tessellation().tolerance
    assert ours.body_bounds() == pytest.approx(theirs.body_bounds(), abs=2 * tolerance)
    for own, other in {
        a.shape: (a, b) for a, b in zip(ours.bodies, theirs.bodies, strict=True)
    }.values():
        areas, expected = face_areas(own), face_areas(other)
        if len(areas) != len(expected):  # it has split a face
            areas, expected = areas.sum(), expected.sum()
        assert np.all(
            np.abs(areas - expected) <= 0.01 * expected + 4 * tolerance * np.sqrt(expected)
        )

    # Where "auto" keeps a file from OpenCascade, the numbers are the same.
    monkeypatch.setattr(reading, "_by_opencascade", hand_over)
    try:
        kept, _ = load(path, "auto")
    except HandedOverError:
        return
    for own, other in zip(kept.bodies, theirs.bodies, strict=True):
        a, b = own.shape.model, other.shape.model
        assert np.array_equal(a.topology.edge_vertices, b.topology.edge_vertices)
        assert a.points == pytest.approx(b.points, abs=1e-6)

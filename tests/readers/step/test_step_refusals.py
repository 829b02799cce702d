"""What linework's own reader refuses, what it warns of, and when OpenCascade takes over."""

from functools import partial

import numpy as np
import pytest
from occt_models import block, drilled, rounded, write, write_rig
from step_texts import Step, listed

import linework as lw
from linework.cli.main import main
from linework.readers.cad import reading
from linework.readers.occt import process

pytestmark = [pytest.mark.usefixtures("conversions"), pytest.mark.filterwarnings("error")]

load = partial(lw.load, reader="builtin")


@pytest.fixture
def handed_over(monkeypatch, conversions):
    """Lists the files that were given to OpenCascade."""
    paths, run = [], process._run
    monkeypatch.setattr(process, "_run", lambda *given: paths.append(given[1]) or run(*given))
    return paths


def itself(step):
    return f"#{len(step.lines) + 1}"


def wire(step, curve):
    return step.add(f"GEOMETRIC_CURVE_SET('',({curve}))")


def spline(step, degree, repeats):
    points = listed(step.point((x, 0, 0)) for x in range(2))
    fields = f"{degree},{points},.UNSPECIFIED.,.F.,.F.,({repeats},2),(0.,1.),.UNSPECIFIED."
    return wire(step, step.add(f"B_SPLINE_CURVE_WITH_KNOTS('',{fields})"))


def forking_curve(step):
    curve = f"#{len(step.lines) + 2}"
    segment = step.add(f"COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,{curve})")
    return wire(step, step.add(f"COMPOSITE_CURVE('',{listed([segment] * 50)},.F.)"))


def own_offset(step):
    surface = step.add(f"OFFSET_SURFACE('',{itself(step)},1.,.F.)")
    return step.sheet([step.face(surface, [(step.rim(1), True)])])


def doubled(step, levels):
    item = step.drum()
    for _ in range(levels):
        inner = step.representation([item] if isinstance(item, str) else item)
        item = [step.mapped(inner, (x, 0, 0)) for x in range(2)]
    return step.mapped(step.representation(item))


ABSURD = {
    "degree": (lambda s: spline(s, 10**9, 2), r"line \d+: .*absurd"),
    "multiplicity": (lambda s: spline(s, 1, 10**12), r"line \d+: .*absurd"),
    "own basis": (
        lambda s: wire(s, s.add(f"TRIMMED_CURVE('',{itself(s)},(0.),(1.),.T.,$)")),
        "by itself",
    ),
    "own segment": (forking_curve, "by itself"),
    "own offset": (own_offset, "by itself"),
    "own member": (lambda s: wire(s, itself(s)), "contains itself"),
    "brackets": (
        lambda s: s.add(f"GEOMETRIC_SET('',{'(' * 10**5})"),
        r"line \d+: Incorrect syntax",
    ),
    "doublings": (lambda s: doubled(s, 40), "--max-instances"),
    "depth": (lambda s: doubled(s, 400), "--max-depth"),
}


@pytest.mark.parametrize(("make", "message"), ABSURD.values(), ids=ABSURD)
def test_cycles_and_absurd_counts_are_refused(tmp_path, make, message):
    step = Step()
    with pytest.raises(lw.LineworkError, match=message):
        load(step.save(tmp_path, make(step)))


def test_an_assembly_that_contains_itself_is_refused(tmp_path):
    path = write_rig(tmp_path / "rig.step")
    text = path.read_text().replace("\n  ", "")
    rig, plate = text.split("NEXT_ASSEMBLY_USAGE_OCCURRENCE(")[1].split(",")[3:5]
    path.write_text(text.replace(f"{rig},{plate},", f"{rig},{rig},"))
    with pytest.raises(lw.LineworkError, match="contains itself"):
        load(path)


def test_a_solid_that_does_not_close_is_never_silent(tmp_path):
    step = Step()
    lid = step.face(step.plane(), [(step.rim(2), True)])
    with pytest.warns(lw.LineworkWarning, match="'part': it is a solid whose faces do not close"):
        load(step.save(tmp_path, step.solid([lid])))


def test_a_solid_without_a_volume_is_never_silent(tmp_path):
    step = Step()
    rim = step.rim(2)
    faces = [step.face(step.plane(), [(rim, way)], same_sense=way) for way in (True, False)]
    with pytest.warns(lw.LineworkWarning, match="a solid whose faces do not close"):
        load(step.save(tmp_path, step.solid(faces)))


def test_one_face_that_cannot_be_meshed_costs_only_itself(tmp_path):
    step = Step()
    rim, wall = step.rim(2), step.add(f"CYLINDRICAL_SURFACE('',{step.axes()},2.)")
    faces = step.face(step.plane(), [(rim, True)]), step.face(wall, [(rim, False)])
    with pytest.warns(lw.LineworkWarning, match="face 1 cannot be meshed: .* infinite surface"):
        (body,) = load(step.save(tmp_path, step.solid(faces))).bodies
    assert set(body.shape.tessellation().triangle_face) == {0}


def test_a_face_whose_loops_cross_is_doubted(tmp_path):
    step = Step()
    start = step.vertex((3, 0, 0))
    hole = step.edge(start, start, step.add(f"CIRCLE('',{step.axes((2, 0, 0))},1.)"))
    face = step.face(step.plane(), [(step.rim(2), True)], [(hole, False)])
    with pytest.warns(lw.LineworkWarning, match="face 0 may be drawn wrongly: its loops cross"):
        load(step.save(tmp_path, step.sheet([face])))


@pytest.fixture
def with_a_trimmed_plane(tmp_path):
    step = Step()
    patch = step.add(f"RECTANGULAR_TRIMMED_SURFACE('',{step.plane()},0.,9.,0.,9.,.T.,.T.)")
    return step.save(tmp_path, step.drum(), step.add(f"GEOMETRIC_SET('',({patch}))"))


def test_what_we_cannot_read_goes_to_opencascade_with_a_notice(with_a_trimmed_plane):
    with pytest.warns(lw.LineworkWarning, match="OpenCascade read it, .* RECTANGULAR_TRIMMED"):
        assert len(lw.load(with_a_trimmed_plane).bodies) == 2


def test_without_opencascade_the_rest_is_drawn_and_the_extra_is_named(
    with_a_trimmed_plane, monkeypatch
):
    monkeypatch.setattr(reading, "find_spec", lambda name: None)
    with pytest.warns(lw.LineworkWarning, match=r"TRIMMED_SURFACE.*pip install 'linework\[step\]'"):
        assert len(lw.load(with_a_trimmed_plane).bodies) == 1


def numbering(scene):
    model = scene.bodies[0].shape.model
    return model.points.round(6).tolist(), model.topology.edge_vertices.tolist()


def seamless(folder):
    step = Step()
    return step.save(folder, step.drum())


@pytest.mark.parametrize(
    ("make", "is_handed_over"),
    [
        (lambda folder: write(block(), folder / "a.step"), False),
        (lambda folder: write(drilled(), folder / "a.step"), False),
        (lambda folder: write(rounded(block()), folder / "a.step"), True),
        (seamless, True),
    ],
)
def test_auto_numbers_as_opencascade_does(tmp_path, handed_over, make, is_handed_over):
    scene = lw.load(path := make(tmp_path))
    assert bool(handed_over) == is_handed_over
    theirs = lw.load(path, reader="opencascade")
    assert numbering(scene) == numbering(theirs)
    assert scene.bodies[0].unit == theirs.bodies[0].unit == "mm"


def test_the_reader_is_an_option_of_commands_and_scene_files(tmp_path, handed_over, capsys):
    path, out = seamless(tmp_path), str(tmp_path / "a.svg")
    (scene := tmp_path / "a.toml").write_text("[[body]]\nfile = 'part.step'\nreader = 'builtin'")
    assert main(["draw", str(path), "--reader", "builtin", "-o", out]) == 0
    assert np.array_equal(lw.load(scene).bounds(), [[-2, -2, 0], [2, 2, 5]])
    assert not handed_over
    with pytest.raises(lw.LineworkError, match="no reader 'fast'; use auto, builtin, opencascade"):
        lw.load(path, reader="fast")
    with pytest.warns(lw.LineworkWarning, match="--reader has no effect"):
        lw.load(lw.brep.cube(1), reader="builtin")


@pytest.mark.parametrize("reader", ["builtin", "opencascade"])
def test_an_instance_knows_its_product(tmp_path, reader):
    bodies = lw.load(write_rig(tmp_path / "rig.step"), reader=reader).bodies
    assert [(b.name, b.product) for b in bodies] == [
        ("left", "pin"),
        ("plate", "plate"),
        ("right", "pin"),
    ]

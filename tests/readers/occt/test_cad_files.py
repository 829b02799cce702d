"""STEP, IGES and BREP files: as people save them, damaged, and spread over several."""

import gzip
import re
import zipfile

import numpy as np
import pytest
from occt_checks import kinds, open_sides, volume
from occt_models import block, document, drilled, hollow, pin, shift, write, write_rig
from OCP.BinTools import BinTools
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_NurbsConvert
from OCP.BRepPrimAPI import BRepPrimAPI_MakeTorus
from OCP.gp import gp_Pnt
from OCP.IGESCAFControl import IGESCAFControl_Writer
from OCP.IGESControl import IGESControl_Writer
from OCP.TopAbs import TopAbs_FACE

from linework import LineworkError, LineworkWarning, brep
from linework.readers import load
from linework.readers.cad import reading
from linework.readers.occt.kernel import compound, explore

pytestmark = [
    pytest.mark.usefixtures("conversions", "each_reader"),
    pytest.mark.filterwarnings("error"),
]

SUFFIXES = [".step", ".igs", ".brep"]
RIG = [("rig/left", None), ("rig/plate", "#cc3333"), ("rig/right", "#336699")]


def described(scene):
    return [(body.id, body.color) for body in scene.bodies]


def edited(path, old, new, count=1):
    text, found = re.subn(old, lambda _: new, path.read_bytes(), count=count)
    assert found
    path.write_bytes(text)
    return path


def test_an_assembly_keeps_its_tree_names_colours_and_shared_parts(tmp_path):
    scene = load(write_rig(tmp_path / "rig.step"))
    assert described(scene) == RIG == described(load(document()))
    left, _, right = scene.bodies
    assert left.shape.tessellation() is right.shape.tessellation()
    assert scene.matrices()[:, :3, 3].tolist() == [[5, 10, 10], [0, 0, 0], [25, 10, 10]]


@pytest.mark.parametrize("unit", ["MM", "INCH"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format_gives_the_same_solids_in_millimetres(tmp_path, suffix, unit):
    pin_in_bore = compound([drilled(), pin().Moved(shift(15, 10, 0))])
    path = write(pin_in_bore, tmp_path / f"pair{suffix}", unit)
    assert (b"INCH" in path.read_bytes()) == (unit == "INCH" and suffix != ".brep")
    scene = load(path)
    assert scene.bounds() == pytest.approx(np.array([[0, 0, 0], [30, 20, 10]]), abs=1e-5)
    meshes = sorted((body.shape.tessellation() for body in scene.bodies), key=volume, reverse=True)
    assert not any(map(open_sides, meshes))
    assert [kinds(mesh)["sharp"] for mesh in meshes] == [14, 2]
    bore = np.pi * 160
    assert [volume(mesh) for mesh in meshes] == pytest.approx([6000 - bore, bore], rel=5e-3)


def test_iges_keeps_the_colours_of_its_faces_through_sewing(tmp_path):
    writer = IGESCAFControl_Writer()
    writer.Transfer(document())
    writer.Write(str(tmp_path / "rig.igs"))
    bodies = load(tmp_path / "rig.igs").bodies
    assert len(bodies) == 3
    assert not any(open_sides(body.shape.tessellation()) for body in bodies)
    (plate,) = (body for body in bodies if volume(body.shape.tessellation()) > 5000)
    assert (plate.id, plate.color) == ("rig/0", "#cc3333")


def test_iges_faces_in_no_group_are_sewn_into_a_solid_that_faces_out(tmp_path):
    writer = IGESControl_Writer()
    for number, face in enumerate(explore(block(), TopAbs_FACE)):
        writer.AddShape(face if number % 2 else face.Reversed())
    writer.Write(str(tmp_path / "faces.igs"))
    (body,) = load(tmp_path / "faces.igs").bodies
    assert kinds(body.shape.tessellation()) == {"sharp": 12}
    assert volume(body.shape.tessellation()) == pytest.approx(6000)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_file_of_one_curve_is_a_body(tmp_path, suffix):
    edge = BRepBuilderAPI_MakeEdge(gp_Pnt(), gp_Pnt(1, 2, 3)).Edge()
    (body,) = load(write(edge, tmp_path / f"curve{suffix}")).bodies
    assert kinds(body.shape.tessellation()) == {"wire": 1}


def test_binary_brep(tmp_path):
    BinTools.Write_s(block(), str(tmp_path / "block.brep"))
    assert load(tmp_path / "block.brep").bounds()[1].tolist() == [30, 20, 10]


SAVED = {
    "upper case": (str.upper, lambda text: text.encode()),
    "gzip": (lambda name: f"{name}.gz", lambda text: gzip.compress(text.encode())),
    "bom": (str, lambda text: text.encode("utf-8-sig")),
    "crlf": (str, lambda text: text.replace("\n", "\r\n").encode()),
    "utf-16": (str, lambda text: text.encode("utf-16")),
    "odd path": (lambda name: f"pièce n° 1 {name}", lambda text: text.encode()),
    "wrong suffix": (lambda name: "part.stp", lambda text: text.encode()),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_however_a_file_was_saved_it_gives_the_same_points(tmp_path, suffix, way):
    clean = write(pin(), tmp_path / f"clean{suffix}")
    rename, encode = SAVED[way]
    saved = tmp_path / rename(f"part{suffix}")
    saved.write_bytes(encode(clean.read_text()))
    meshes = [load(path, cache=False).bodies[0].shape.tessellation() for path in (clean, saved)]
    assert np.array_equal(meshes[0].points, meshes[1].points)


@pytest.mark.parametrize(
    "written", ["Träger".encode(), "Träger".encode("cp1252"), rb"Tr\X2\00E4\X0\ger", rb"Tr\X\E4ger"]
)
def test_names_are_decoded(tmp_path, written):
    path = edited(write_rig(tmp_path / "rig.step"), b"plate", written, count=0)
    assert "Träger" in [body.name for body in load(path).bodies]


@pytest.mark.parametrize("share", [0.3, 0.7, 0.98])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_truncated_file_is_refused_at_its_last_line(tmp_path, suffix, share, conversions):
    path = write(drilled(), tmp_path / f"part{suffix}")
    text = path.read_bytes()
    path.write_bytes(text[: int(share * len(text))])
    last = len(path.read_bytes().rstrip().splitlines())
    with pytest.raises(LineworkError, match=f"part{suffix}, line {last}: the file is cut short"):
        load(path)
    assert not conversions


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        (b"(30,5,0,0,10,0)", "decimal comma"),
        (b"(30.,NaN,10.)", "not a finite number"),
        (b"(30.,1.E999,10.)", "not a finite number"),
        (b"(30.,0.,,10.", "three numbers"),
        (b"(30. 0. ) ten)", "Incorrect syntax"),
    ],
)
def test_a_bad_point_is_refused_at_its_line(tmp_path, numbers, message):
    path = edited(write(block(), tmp_path / "part.step"), rb"\(30\.,0\.,10\.\)", numbers)
    line = path.read_bytes().partition(numbers)[0].count(b"\n") + 1
    with pytest.raises(LineworkError, match=f"part.step, line {line}: .*{message}"):
        load(path)


def test_a_missing_entity_is_refused(tmp_path):
    path = edited(write(block(), tmp_path / "part.step"), rb"#\d+ = VERTEX_POINT[^;]*;", b"")
    with pytest.raises(LineworkError, match=r"line \d+: #\d+ uses #\d+, which is not in the file"):
        load(path)


@pytest.mark.parametrize(
    ("old", "new", "count", "message"),
    [
        (rb".*P0000009\n", b"", 1, "the line before it is missing"),
        (rb".*D0000004\n", b"", 1, "the line before it is missing"),
        (rb"\.", b",", 0, "decimal comma"),
    ],
)
def test_a_damaged_iges_file_is_refused(tmp_path, old, new, count, message):
    path = edited(write(block(), tmp_path / "part.igs"), old, new, count)
    with pytest.raises(LineworkError, match=rf"part.igs, line \d+: .*{message}"):
        load(path)


@pytest.mark.parametrize(
    ("suffix", "old", "new"),
    [
        (".igs", rb"(?m)^144,\d", b"144,x"),
        (".step", rb"(?<=CYLINDRICAL_SURFACE\('',#\d\d\d,)", b"-"),
    ],
)
def test_a_face_that_cannot_be_built_is_never_lost_silently(tmp_path, suffix, old, new):
    path = edited(write(drilled(), tmp_path / f"part{suffix}"), old, new)
    with pytest.warns(LineworkWarning, match="faces may be missing"):
        assert open_sides(load(path).bodies[0].shape.tessellation())


def test_other_content_and_empty_models_are_refused(tmp_path):
    (tmp_path / "mesh.step").write_text("solid cube\nendsolid\n")
    with pytest.raises(LineworkError, match="does not begin as a STEP, IGES or BREP file"):
        load(tmp_path / "mesh.step")
    with pytest.raises(LineworkError, match="nothing to draw"):
        load(write(compound([]), tmp_path / "empty.brep"))


@pytest.mark.parametrize("limit", ["triangles", "instances", "depth"])
def test_limits_hold_for_fresh_and_cached_models(tmp_path, limit):
    path = write_rig(tmp_path / "rig.step")
    for _ in ("fresh", "cached"):
        with pytest.raises(LineworkError, match=f"--max-{limit}"):
            load(path, **{f"max_{limit}": 1})
        load(path)


def test_without_opencascade_step_is_read_and_for_the_rest_the_extra_is_named(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(reading, "find_spec", lambda name: None)
    step = write(block(), tmp_path / "part.step")
    assert len(load(step, reader="builtin").bodies) == 1
    for path, reader in ((write(block(), tmp_path / "part.igs"), None), (step, "opencascade")):
        with pytest.raises(LineworkError, match=r"part\..*: .*pip install 'linework\[step\]'"):
            load(path, reader=reader)


@pytest.fixture
def split(tmp_path):
    return write_rig(tmp_path / "job" / "rig.stp", split=True)


def refer(rig, reference):
    return edited(rig, rb"'pin\.stp'", f"'{reference}'".encode(), count=0)


def test_parts_in_sibling_files_are_read_and_watched(split):
    for _ in ("fresh", "cached"):
        scene = load(split)
        assert [body.id for body in scene.bodies] == ["rig/pin", "rig/pin~2", "rig/plate"]
        assert scene.bounds()[1] == pytest.approx([30, 20, 20])
        assert {path.name for path in scene.sources} == {"rig.stp", "plate.stp", "pin.stp"}


@pytest.mark.parametrize(
    ("reference", "name"),
    [
        ("PIN.STP", "pin.stp"),
        (r"C:\\jobs\\7\\pin.stp", "pin.stp"),
        (r"parts\pin.stp", "parts/pin.stp"),
        (r"t\X2\00E9\X0\ton.stp", "téton.stp"),
        ("it''s.stp", "it's.stp"),
        ("pin\n.stp", "pin.stp"),
        ("pin.stp", "pin.stp.gz"),
    ],
)
def test_a_sibling_is_found_however_it_is_named(split, reference, name):
    text = split.with_name("pin.stp").read_text()
    split.with_name("pin.stp").unlink()
    target = split.parent / name
    target.parent.mkdir(exist_ok=True)
    target.write_bytes(gzip.compress(text.encode("utf-16")))
    assert len(load(refer(split, reference)).bodies) == 3


def test_a_changed_or_missing_sibling_is_never_served_from_the_cache(split):
    sibling = split.with_name("pin.stp")
    load(split)
    sibling.unlink()
    for _ in ("fresh", "cached"):
        with pytest.warns(LineworkWarning, match="'pin.stp' that it refers to is missing"):
            assert len(load(split).bodies) == 1
    for height in (7, 9):
        write(pin(height=height), sibling)
        assert load(split).bounds()[1, 2] == pytest.approx(10 + height)


@pytest.mark.parametrize("way", ["relative", "absolute", "link"])
def test_a_sibling_outside_the_folder_needs_permission_even_when_cached(split, tmp_path, way):
    outside = split.with_name("pin.stp").rename(tmp_path / "pin.stp")
    if way == "link":
        split.with_name("pin.stp").symlink_to(outside)
    else:
        refer(split, "../pin.stp" if way == "relative" else outside.as_posix())
    for _ in ("fresh", "cached"):
        with pytest.raises(LineworkError, match=r"outside its folder.*--allow-outside"):
            load(split)
        assert len(load(split, allow_outside=True).bodies) == 3


def test_a_sibling_cannot_reach_outside_either(split, tmp_path):
    inner = write_rig(tmp_path / "inner.stp", split=True)
    refer(inner, "../pin.stp").rename(split.with_name("inner.stp"))
    split.with_name("pin.stp").unlink()
    with pytest.raises(LineworkError, match=r"inner\.stp: .*outside its folder"):
        load(refer(split, "inner.stp"))


def test_a_url_is_never_followed(split, tmp_path):
    target = split.with_name("pin.stp").rename(tmp_path / "pin.stp")
    with pytest.raises(LineworkError, match="no network address or URL"):
        load(refer(split, target.as_uri()), allow_outside=True)


def test_a_file_that_contains_itself_is_refused(split):
    with pytest.raises(LineworkError, match="contains itself"):
        load(refer(split, "rig.stp"))


def test_iges_faces_inside_a_solid_are_its_void_and_those_inside_that_a_solid_again(tmp_path):
    nested = compound([hollow(), block(1, 1, 1).Moved(shift(3, 3, 3))])
    reports = [brep.check(body.shape) for body in load(write(nested, tmp_path / "a.igs")).bodies]
    assert sorted(report.volume for report in reports) == pytest.approx([1, 6000 - 125])
    assert not any(report.faults for report in reports)


def test_a_lone_iges_face_is_sewn_along_its_own_seams(tmp_path):
    ring = BRepBuilderAPI_NurbsConvert(BRepPrimAPI_MakeTorus(10, 3).Shape()).Shape()
    (body,) = load(write(ring, tmp_path / "ring.igs"), tolerance=0.5).bodies
    assert body.shape.kind is brep.Kind.SOLID
    assert kinds(body.shape.tessellation()).keys() == {"seam"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (rb"\n0 20 10\n", b"\n0 20,5 10\n", r"line \d+: '20,5' has a decimal comma"),
        (rb"\n0 20 10\n", b"\n0 x0 10\n", r"line \d+: 'x0' is not a number"),
        (rb"\n0 20 10\n", b"\n", r"line \d+: the shape that begins here has lost a line"),
        (rb"\n1 0 20 0 0 0 1 \n", b"\n", r"line \d+: the table of Curves"),
    ],
)
def test_a_damaged_brep_file_is_refused_before_opencascade_sees_it(
    tmp_path, conversions, old, new, message
):
    with pytest.raises(LineworkError, match=message):
        load(edited(write(drilled(), tmp_path / "a.brep"), old, new))
    assert not conversions


def test_an_edge_that_is_given_only_on_a_surface_gets_its_curve(tmp_path):
    path = edited(write(drilled(), tmp_path / "a.brep"), rb"\n1  14 0 0 6\.28\d*\n", b"\n")
    assert volume(load(path).bodies[0].shape.tessellation()) == pytest.approx(5497.3, abs=2)


def test_a_zip_archive_of_one_file_is_that_file(tmp_path):
    rig = write_rig(tmp_path / "rig.step")
    with zipfile.ZipFile(tmp_path / "rig.stpZ", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(rig, rig.name)
    assert described(load(tmp_path / "rig.stpZ")) == RIG
    with pytest.raises(LineworkError, match="--max-unpacked"):
        load(tmp_path / "rig.stpZ", max_unpacked=1000)
    with zipfile.ZipFile(tmp_path / "rig.stpZ", "a") as archive:
        archive.write(rig, "another.step")
    with pytest.raises(LineworkError, match="archive of 2 files; unpack it"):
        load(tmp_path / "rig.stpZ")


def test_decimal_commas_in_one_line_of_an_iges_file_are_refused(tmp_path):
    path = edited(
        write(drilled(), tmp_path / "a.igs"), rb"124,1\.,0\.,0\.,15\.", b"124,1,,0,,0,,15,"
    )
    with pytest.raises(LineworkError, match=r"line \d+: its numbers have a decimal comma"):
        load(path)

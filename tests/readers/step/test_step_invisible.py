"""What a STEP file hides, and its flaws that touch nothing drawn."""

import re
from pathlib import Path

import pytest
from occt_models import block, document, pin, shift, write, write_rig
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.gp import gp_Pnt
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from linework import LineworkError, LineworkWarning, load
from linework.brep import EdgeKind
from linework.readers.occt.kernel import compound
from linework.readers.occt.labels import _listed, name_of

pytestmark = [
    pytest.mark.usefixtures("conversions", "each_reader"),
    pytest.mark.filterwarnings("error"),
]

STOCK = Path(__file__).parents[2] / "cases" / "step_invisible.step"
NO_STYLE = "#9003=PRESENTATION_STYLE_ASSIGNMENT((NULL_STYLE(.NULL.)));"
HIDINGS = {
    "style": "#9001=INVISIBILITY((#9002));#9002=STYLED_ITEM('',(#9003),{});" + NO_STYLE,
    "layer": "#9001=INVISIBILITY((#9002));#9002=PRESENTATION_LAYER_ASSIGNMENT('a','',({}));",
}


def ids(scene):
    return [body.id for body in scene.bodies]


def entities(path, kind):
    return re.findall(rf"(#\d+) = {kind}\(", path.read_text())


def extended(path, lines):
    head, end, tail = path.read_text().rpartition("ENDSEC;")
    path.write_text(f"{head}{lines}\n{end}{tail}")
    return path


def wire_count(scene):
    return sum((b.shape.tessellation().edge_kind == EdgeKind.WIRE).sum() for b in scene.bodies)


def test_a_hidden_stock_is_drawn_only_on_request_fresh_or_cached(conversions):
    for _ in ("fresh", "cached"):
        assert ids(load(STOCK)) == ids(load(STOCK).select(skip="stock")) == ["asm/part"]
        assert ids(load(STOCK).select(only="stock")) == ["asm/stock"]
        assert ids(load(STOCK, invisible=True)) == ["asm/part", "asm/stock"]
    assert len(conversions) == 2


@pytest.mark.parametrize("how", HIDINGS)
def test_a_hidden_solid_shifts_no_number_and_coarsens_no_other(tmp_path, how):
    path = write(compound([block(3000).Moved(shift(9, 0, 0)), pin(40)]), tmp_path / "a.step")
    last = ids(load(path))[1]
    scene = load(extended(path, HIDINGS[how].format(entities(path, "MANIFOLD_SOLID_BREP")[0])))
    alone = load(write(pin(40), tmp_path / "b.step"))
    assert ids(scene) == [last]
    assert len({len(s.bodies[0].shape.tessellation().points) for s in (scene, alone)}) == 1


@pytest.mark.parametrize("how", HIDINGS)
def test_hidden_curves_are_left_out_of_their_body(tmp_path, how):
    axes = [BRepBuilderAPI_MakeEdge(gp_Pnt(0, y, -9), gp_Pnt(0, y, -1)).Edge() for y in (1, 2)]
    made, path = TDocStd_Document(TCollection_ExtendedString("BinXCAF")), tmp_path / "a.step"
    XCAFDoc_DocumentTool.ShapeTool_s(made.Main()).AddShape(compound([block(), *axes]), False)
    STEPCAFControl_Writer().Perform(made, str(path))
    before = ids(load(path))
    extended(path, HIDINGS[how].format(entities(path, "TRIMMED_CURVE")[0]))
    assert (ids(load(path)), wire_count(load(path))) == (before, 1)
    assert wire_count(load(path, invisible=True)) == 2


def test_a_hidden_representation_in_another_file(tmp_path):
    path = write_rig(tmp_path / "rig.step", split=True)
    (shape,) = entities(tmp_path / "pin.stp", "ADVANCED_BREP_SHAPE_REPRESENTATION")
    extended(tmp_path / "pin.stp", f"#9001=INVISIBILITY(({shape}));")
    assert ids(load(path)) == ["rig/plate"]


def test_one_instance_of_a_part_can_be_hidden(tmp_path):
    made = document()
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(made.Main())
    (rig,) = _listed(shapes.GetFreeShapes)
    (right,) = (c for c in _listed(shapes.GetComponents_s, rig) if name_of(c) == "right")
    XCAFDoc_DocumentTool.ColorTool_s(made.Main()).SetVisibility(right, False)
    STEPCAFControl_Writer().Perform(made, str(tmp_path / "rig.step"))
    assert ids(load(tmp_path / "rig.step")) == ids(load(made)) == ["rig/left", "rig/plate"]


def test_a_nist_part_has_no_datum_lines(corpus):
    scene = load(corpus / "bench" / "nist_ctc_01.step")
    assert (ids(scene), wire_count(scene)) == (["nist_ctc_01_asme1_rd"], 0)


@pytest.mark.parametrize(
    "lines",
    [
        "#9001=CARTESIAN_POINT('',(0.,-2.E+100,0.));",
        "#9001=CARTESIAN_POINT('',(NaN,0.,0.));#9002=AXIS2_PLACEMENT_3D('',#9001,$,$);",
    ],
)
def test_a_bad_point_that_nothing_drawn_uses_is_a_warning(tmp_path, lines):
    path = extended(write(block(), tmp_path / "a.step"), lines)
    with pytest.warns(LineworkWarning, match="not a finite number; no face or edge uses it"):
        assert load(path).bounds().tolist() == [[0, 0, 0], [30, 20, 10]]


def test_a_file_whose_data_is_closed_is_not_cut_short(tmp_path):
    path = write(block(), tmp_path / "a.step")
    text = path.read_text()
    path.write_text(text.partition("END-ISO")[0])
    with pytest.warns(LineworkWarning, match="lacks its last line"):
        assert len(load(path).bodies) == 1
    path.write_text(text.partition("DATA;")[0])
    with pytest.raises(LineworkError, match="cut short"):
        load(path)

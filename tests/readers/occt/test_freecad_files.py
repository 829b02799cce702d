"""FCStd archives, laid out as FreeCAD saves them."""

import io
import struct
import zipfile

import numpy as np
import pytest
from occt_models import block, shift
from OCP.BinTools import BinTools_ShapeSet
from OCP.BRepTools import BRepTools

from linework import LineworkError, LineworkWarning, load
from linework.batch.inputs import pack_inputs

pytestmark = [pytest.mark.usefixtures("conversions"), pytest.mark.filterwarnings("error")]

TRUE, FALSE = '<Bool value="true"/>', '<Bool value="false"/>'
RED = 0xCC3333FF


def at(x=0, y=0, z=0, quaternion=(0, 0, 0, 1)):
    turn = " ".join(f'Q{n}="{value}"' for n, value in enumerate(quaternion))
    return f'<PropertyPlacement Px="{x}" Py="{y}" Pz="{z}" {turn}/>'


def links(*names):
    return "<LinkList>" + "".join(f'<Link value="{name}"/>' for name in names) + "</LinkList>"


def properties(values):
    rows = "".join(f'<Property name="{key}">{value}</Property>' for key, value in values.items())
    return f"<Properties>{rows}</Properties>"


class Project:
    def __init__(self):
        self.kinds, self.data, self.views, self.entries = "", "", "", {}

    def add(self, kind, name, *, shown=True, looks=(), **values):
        self.kinds += f'<Object type="{kind}" name="{name}"/>'
        self.data += f'<Object name="{name}">{properties(values)}</Object>'
        view = {"Visibility": TRUE if shown else FALSE, **dict(looks)}
        self.views += f'<ViewProvider name="{name}">{properties(view)}</ViewProvider>'

    def cube(self, name, size=1, x=0, kind="Part::Box", **values):
        """The stored shape has the placement too."""
        stream = io.BytesIO()
        BRepTools.Write_s(block(size, size, size).Moved(shift(x, 0, 0)), stream)
        self.entries[f"{name}.brp"] = stream.getvalue()
        self.add(kind, name, Shape=f'<Part file="{name}.brp"/>', Placement=at(x), **values)

    def link(self, name, target, file="", sub="", **values):
        linked = f'<XLink file="{file}" name="{target}" sub="{sub}"/>'
        self.add("App::Link", name, LinkedObject=linked, **values)

    def save(self, path, *, with_views=True):
        model = f"<Objects>{self.kinds}</Objects><ObjectData>{self.data}</ObjectData>"
        entries = {"Document.xml": f"<Document>{model}</Document>", **self.entries}
        if with_views:
            entries["GuiDocument.xml"] = f"<Document>{self.views}</Document>"
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in entries.items():
                archive.writestr(name, content)
        return path


@pytest.fixture
def project():
    return Project()


@pytest.fixture
def spans(project, tmp_path):
    """Loads the project, and gives each body's least and greatest x."""

    def measure(with_views=True, **options):
        scene = load(project.save(tmp_path / "a.FCStd", with_views=with_views), **options)
        boxes = scene.body_bounds()[:, :, 0].round(9).tolist()
        return dict(zip((body.id for body in scene.bodies), boxes, strict=True))

    return measure


@pytest.mark.parametrize("with_views", [True, False])
def test_a_cut_is_drawn_without_what_it_was_made_from(project, spans, with_views):
    project.cube("Box", 5, shown=False)
    project.cube("Cut", 2, 10, "Part::Cut", Base='<Link value="Box"/>')
    assert spans(with_views) == {"Cut": [10, 12]}
    assert spans(with_views, invisible=True) == {"Box": [0, 5], "Cut": [10, 12]}


def test_a_part_places_and_hides_its_members_and_a_folder_does_neither(project, spans):
    label = '<String value="Gehäuse"/>'
    turned = at(100, quaternion=(0, 0, 1, 0))
    project.add("App::Part", "Part", Label=label, Placement=turned, Group=links("A", "Folder"))
    project.add("App::DocumentObjectGroup", "Folder", shown=False, Group=links("A"))
    project.add("App::Part", "Off", shown=False, Group=links("B"))
    project.cube("A", 1, 10)
    project.cube("B")
    assert spans() == {"Gehäuse/Folder/A": [89, 90]}


@pytest.mark.parametrize(("shown", "span"), [("Pocket", [10, 12]), ("Pad", [10, 13])])
def test_a_body_is_drawn_once_as_the_feature_that_it_shows(project, spans, shown, span):
    group = links("Plane", "Pad", "Pocket")
    project.cube("Body", 2, 10, "PartDesign::Body", Group=group, Tip='<Link value="Pocket"/>')
    project.cube("Plane", 99, kind="PartDesign::Plane")
    for name, size in (("Pad", 3), ("Pocket", 2)):
        project.cube(name, size, kind=f"PartDesign::{name}", shown=name == shown)
    assert spans() == {"Body": span}


def test_links_place_scale_and_repeat_what_is_hidden_itself(project, spans):
    project.add("App::Part", "Part", shown=False, Placement=at(500), Group=links("Box"))
    project.cube("Box", 1, 10)
    project.link("Plain", "Box", Placement=at(20))
    project.link("Twice", "Box", Placement=at(30), LinkTransform=TRUE, Scale='<Float value="2"/>')
    project.link("Within", "Part", sub="Box.", Placement=at(60))
    row = [value for x in (0, 2, 4) for value in (x, 0, 0, 0, 0, 0, 1)]
    project.entries["row"] = struct.pack("<I21d", 3, *row)
    lists = {"PlacementList": '<List file="row"/>', "VisibilityList": '<BoolList value="01"/>'}
    project.link("Row", "Box", Placement=at(80), **lists)
    expected = {"Plain": [20, 21], "Twice": [50, 52], "Within": [70, 71]}
    assert spans() == expected | {"Row/0": [80, 81], "Row/2": [84, 85]}


def test_a_link_to_another_file_follows_its_changes(project, spans, tmp_path):
    project.cube("Own")
    project.link("Link", "Box", file="other.FCStd")
    with pytest.warns(LineworkWarning, match="'Link' is left out, as the file .* is missing"):
        assert spans() == {"Own": [0, 1]}
    for size in (2, 3):
        other = Project()
        other.cube("Box", size)
        other.save(tmp_path / "other.FCStd")
        assert spans()["Link"] == [0, size]
    assert len(pack_inputs(tmp_path / "a.FCStd", {})) == 2  # as a batch sends and watches them


def test_colours_in_the_old_form_and_the_new(project, tmp_path):
    project.entries["material"] = struct.pack("<5I2f", 1, 0, RED, 0, 0, 0, 0)
    project.cube("New", looks={"ShapeAppearance": '<MaterialList file="material"/>'})
    project.cube("Old", looks={"ShapeColor": f'<PropertyColor value="{RED}"/>'})
    blue = f'<PropertyMaterial diffuseColor="{0x336699FF}"/>'
    project.link("Painted", "Old", looks={"OverrideMaterial": TRUE, "ShapeMaterial": blue})
    scene = load(project.save(tmp_path / "a.FCStd"))
    assert [body.color for body in scene.bodies] == ["#cc3333", "#cc3333", "#336699"]


def test_binary_shapes_and_meshes(project, spans):
    shapes, stream = BinTools_ShapeSet(), io.BytesIO()
    number = shapes.Add(block(2))
    shapes.Write(stream)
    project.entries["Box.bin"] = stream.getvalue() + struct.pack("<3i", number, 0, 0)
    project.add("Part::Box", "Box", Shape='<Part file="Box.bin"/>', Placement=at(5))
    triangle = (*np.eye(3).flat, 0, 1, 2, 0, 0, 0)
    project.entries["mesh"] = struct.pack("<II256xII9f6I", 0xA0B0C0D0, 0x10000, 3, 1, *triangle)
    project.add("Mesh::Feature", "Mesh", Mesh='<Mesh file="mesh"/>', Placement=at(9))
    assert spans() == {"Box": [5, 7], "Mesh": [9, 10]}


def test_a_damaged_shape_costs_only_itself(project, spans):
    project.cube("Good")
    project.cube("Bad")
    project.entries["Bad.brp"] = project.entries["Bad.brp"][:-200]
    with pytest.warns(LineworkWarning, match="'Bad' is left out"):
        assert spans() == {"Good": [0, 1]}


def test_faults_are_named(project, spans):
    project.cube("Box", shown=False)
    with pytest.raises(LineworkError, match=r"it shows no shape.*--invisible"):
        spans()
    with pytest.raises(LineworkError, match="--max-unpacked"):
        spans(max_unpacked=100)
    project.link("Loop", "Loop")
    with pytest.raises(LineworkError, match="'Loop' contains itself"):
        spans()

"""Small OpenCascade models, and files of them."""

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Pnt, gp_Trsf, gp_Vec
from OCP.IGESControl import IGESControl_Writer
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

from linework.readers.occt.kernel import as_edge, explore


def shift(x, y, z):
    move = gp_Trsf()
    move.SetTranslation(gp_Vec(x, y, z))
    return TopLoc_Location(move)


def block(x=30, y=20, z=10):
    return BRepPrimAPI_MakeBox(x, y, z).Solid()


def pin(radius=4, height=10):
    return BRepPrimAPI_MakeCylinder(radius, height).Solid()


def without(shape, tool):
    return BRepAlgoAPI_Cut(shape, tool).Shape()


def drilled():
    return without(block(), pin().Moved(shift(15, 10, 0)))


def hollow():
    return without(block(), BRepPrimAPI_MakeBox(gp_Pnt(2, 2, 2), 5, 5, 5).Solid())


def rounded(shape, radius=2):
    fillet = BRepFilletAPI_MakeFillet(shape)
    for edge in explore(shape, TopAbs_EDGE):
        fillet.Add(radius, as_edge(edge))
    return fillet.Shape()


def write(shape, path, unit="MM"):
    if path.suffix == ".brep":
        BRepTools.Write_s(shape, str(path))
    elif path.suffix == ".igs":
        writer = IGESControl_Writer(unit, 0)
        writer.AddShape(shape)
        writer.Write(str(path))
    else:
        writer = STEPControl_Writer()
        Interface_Static.SetCVal_s("write.step.unit", unit)
        writer.Model(True)
        writer.Transfer(shape, STEPControl_AsIs)
        writer.Write(str(path))
        Interface_Static.SetCVal_s("write.step.unit", "MM")
    return path


def document(plate_name="plate"):
    """A rig of a red plate and two instances of a pin, one of them painted blue."""
    made = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(made.Main())
    colors = XCAFDoc_DocumentTool.ColorTool_s(made.Main())

    def named(label, name, *rgb):
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
        if rgb:
            colors.SetColor(label, Quantity_Color(*rgb, Quantity_TOC_sRGB), XCAFDoc_ColorSurf)
        return label

    rig = named(shapes.NewShape(), "rig")
    plate = named(shapes.AddShape(block(), False), plate_name, 0.8, 0.2, 0.2)
    peg = named(shapes.AddShape(pin(), False), "pin")
    shapes.AddComponent(rig, plate, TopLoc_Location())
    named(shapes.AddComponent(rig, peg, shift(5, 10, 10)), "left")
    named(shapes.AddComponent(rig, peg, shift(25, 10, 10)), "right", 0.2, 0.4, 0.6)
    shapes.UpdateAssemblies()
    return made


def write_rig(path, *, split=False, plate_name="plate"):
    """With `split`, the parts go in the sibling files plate.stp and pin.stp."""
    path.parent.mkdir(parents=True, exist_ok=True)
    writer = STEPCAFControl_Writer()
    made = document(plate_name)
    writer.Transfer(made, STEPControl_AsIs, *([""] if split else []))
    writer.Write(str(path))
    return path

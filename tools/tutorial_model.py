"""Makes the STEP files in scenes/, which the docs draw. Needs the extra [step].

Run: python tools/tutorial_model.py
"""

from pathlib import Path

from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer, BRepFilletAPI_MakeFillet
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.Interface import Interface_Static
from OCP.Quantity import Quantity_Color
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_EDGE, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

from linework.readers.occt.kernel import as_edge, explore, members, numbered

SCENES = Path(__file__).resolve().parents[1] / "scenes"
Y, Z = (0, 1, 0), (0, 0, 1)
AXIS = 32  # mm: the height of the shaft
SCREWS = [(-38, 0, 10), (38, 0, 10)]  # the undersides of their heads


def box(low, high):
    return BRepPrimAPI_MakeBox(gp_Pnt(*low), gp_Pnt(*high)).Shape()


def rod(start, direction, radius, length):
    axes = gp_Ax2(gp_Pnt(*start), gp_Dir(*direction))
    return BRepPrimAPI_MakeCylinder(axes, radius, length).Shape()


def combined(operation, shape, *others):
    for other in others:
        shape = operation(shape, other).Shape()
    merging = ShapeUpgrade_UnifySameDomain(shape)
    merging.Build()
    return next(explore(merging.Shape(), TopAbs_SOLID))


def eased(maker, shape, size, is_chosen):
    """With a fillet or a chamfer on each edge whose midpoint (x, y, z) is chosen."""
    operation = maker(shape)
    for edge in map(as_edge, members(numbered(shape, TopAbs_EDGE))):
        curve = BRepAdaptor_Curve(edge)
        middle = curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2)
        if is_chosen(*(round(value, 6) for value in middle.Coord())):
            operation.Add(size, edge)
    return next(explore(operation.Shape(), TopAbs_SOLID))


def housing():
    base, post = box((-52, -16, 0), (52, 16, 10)), box((-21, -16, 0), (21, 16, AXIS))
    shape = combined(BRepAlgoAPI_Fuse, base, post, rod((0, -16, AXIS), Y, 21, 32))
    shape = eased(BRepFilletAPI_MakeFillet, shape, 6, lambda x, y, z: (abs(x), z) == (21, 10))
    shape = eased(BRepFilletAPI_MakeFillet, shape, 8, lambda x, y, z: (abs(x), z) == (52, 5))
    holes = [rod((x, y, 0), Z, 4.5, 10) for x, y, _ in SCREWS]
    oil_hole = rod((0, 0, AXIS), Z, 2.5, 30)
    return combined(BRepAlgoAPI_Cut, shape, rod((0, -16, AXIS), Y, 13, 32), oil_hole, *holes)


def bush():
    sleeve, flange = rod((0, -16, AXIS), Y, 13, 32), rod((0, -20, AXIS), Y, 17, 4)
    bore, oil_hole = rod((0, -20, AXIS), Y, 9, 36), rod((0, 0, AXIS), Z, 2.5, 30)
    return combined(BRepAlgoAPI_Cut, combined(BRepAlgoAPI_Fuse, sleeve, flange), bore, oil_hole)


def shaft():
    shape = rod((0, -52, AXIS), Y, 9, 88)
    shape = eased(BRepFilletAPI_MakeChamfer, shape, 1.2, lambda x, y, z: y in (-52, 36))
    ends = [rod((0, y, AXIS + 5.5), Z, 3, 5) for y in (-43, -29)]
    keyway = combined(BRepAlgoAPI_Fuse, box((-3, -43, AXIS + 5.5), (3, -29, AXIS + 10.5)), *ends)
    return combined(BRepAlgoAPI_Cut, shape, keyway)


def screw():
    head = eased(BRepFilletAPI_MakeFillet, rod((0, 0, 0), Z, 7.5, 6), 1.5, lambda x, y, z: z == 6)
    shape = combined(BRepAlgoAPI_Fuse, head, rod((0, 0, -20), Z, 4, 20))
    return combined(BRepAlgoAPI_Cut, shape, box((-8, -1, 3), (8, 1, 7)))


def flanged_housing():
    """A seat for a 32 mm bearing, on a square flange."""
    flange = box((-40, -40, 0), (40, 40, 10))
    flange = eased(BRepFilletAPI_MakeFillet, flange, 10, lambda x, y, z: z == 5)
    shape = combined(BRepAlgoAPI_Fuse, flange, rod((0, 0, 10), Z, 22, 20))
    shape = eased(BRepFilletAPI_MakeFillet, shape, 2, lambda x, y, z: z == 10 and abs(x) == 22)
    bores = [
        rod((0, 0, 0), Z, 12.5, 30),
        rod((0, 0, 18), Z, 16, 12),
        rod((0, 0, 26), Z, 16.85, 1.3),
    ]
    corners = [(x, y) for x in (-29, 29) for y in (-29, 29)]
    bolts = [
        rod((x, y, z), Z, radius, 10) for x, y in corners for z, radius in ((0, 3.3), (5, 5.5))
    ]
    tapped = [rod((x, 0, 2), Z, 2.5, 8) for x in (-32, 32)]
    shape = combined(BRepAlgoAPI_Cut, shape, *bores, *bolts, *tapped)
    return eased(BRepFilletAPI_MakeChamfer, shape, 1, lambda x, y, z: z == 30)


def write(name, parts):
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    colors = XCAFDoc_DocumentTool.ColorTool_s(document.Main())
    assembly = shapes.NewShape()
    TDataStd_Name.Set_s(assembly, TCollection_ExtendedString(name))
    for make, code, places in parts:
        part, color = shapes.AddShape(make(), False), Quantity_Color()
        TDataStd_Name.Set_s(part, TCollection_ExtendedString(make.__name__))
        Quantity_Color.ColorFromHex_s(code, color)
        colors.SetColor(part, color, XCAFDoc_ColorSurf)
        for place in places:
            move = gp_Trsf()
            move.SetTranslation(gp_Vec(*place))
            shapes.AddComponent(assembly, part, TopLoc_Location(move))
    shapes.UpdateAssemblies()

    writer = STEPCAFControl_Writer()
    Interface_Static.SetIVal_s("write.surfacecurve.mode", 0)  # pcurves would triple the file
    writer.Transfer(document)
    writer.Write(str(SCENES / f"{name}.step"))


def main():
    at_origin = [(0, 0, 0)]
    parts = [(housing, "#a9c1d9", at_origin), (bush, "#e3b566", at_origin)]
    write("bearing", [*parts, (shaft, "#e4e7eb", at_origin), (screw, "#c4c9cf", SCREWS)])
    write("housing", [(flanged_housing, "#a9c1d9", at_origin)])


if __name__ == "__main__":
    main()

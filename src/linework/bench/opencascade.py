"""Timing OpenCascade's two hidden-line algorithms. A frame counts no reading or meshing."""

from __future__ import annotations

import io
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from OCP.BinTools import BinTools
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
)
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakePrism, BRepPrimAPI_MakeTorus
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from OCP.HLRAlgo import HLRAlgo_Projector
from OCP.HLRBRep import HLRBRep_Algo, HLRBRep_HLRToShape, HLRBRep_PolyAlgo, HLRBRep_PolyHLRToShape
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from linework.bench import cases
from linework.bench.isolation import Result
from linework.brep.tolerances import MAX_TURN
from linework.errors import LineworkError
from linework.readers.cad.text import clean, is_binary_brep
from linework.readers.content import read_bytes
from linework.readers.occt.kernel import Native, as_face, compound, explore
from linework.readers.options import ReadOptions

_ANGLE = 2 * MAX_TURN  # its mesher halves this, and then makes about as many triangles as ours
_MOST_ROUNDS = 3
_TIME_BUDGET = 6.0  # s, after which no further round starts


def frames(case: cases.Case, mode: str, tolerance: float) -> Result:
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    layout = case.layout()
    shape = _build(layout) if layout else _read(Path(case.source))
    mesh = {"triangles": _mesh(shape, tolerance)} if mode == "polygonal" else {}
    hide = {"polygonal": _polygonal, "exact": _exact}[mode]

    samples: dict[str, list[float]] = {view: [] for view in cases.VIEWS}
    deadline = time.perf_counter() + _TIME_BUDGET
    for _ in range(_MOST_ROUNDS):
        for view, direction in cases.VIEWS.items():
            projector = _projector(direction)
            start = time.perf_counter()
            algorithm, lines = hide(shape, projector)
            lines.VCompound(), lines.Rg1LineVCompound(), lines.OutLineVCompound()
            samples[view].append(time.perf_counter() - start)
            del algorithm, lines  # freeing them is not counted
        if time.perf_counter() > deadline:
            break
    views = {view: {"median": median(s), "frames": len(s)} for view, s in samples.items()}
    seconds = geometric_mean(view["median"] for view in views.values())
    return {"frame": {"seconds": seconds, "views": views}, **mesh}


def first_drawing(case: cases.Case, tolerance: float) -> Result:
    """What a plain script does with a new file. The caller times the whole process."""
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    shape = _read(Path(case.source))
    BRepMesh_IncrementalMesh(shape, tolerance, False, _ANGLE, True)
    _, lines = _polygonal(shape, _projector(cases.VIEWS["iso"]))
    lines.VCompound(), lines.Rg1LineVCompound(), lines.OutLineVCompound()
    return {}


def _projector(direction: tuple[float, float, float]) -> Native:
    right = np.cross((0, 0, 1), direction)
    return HLRAlgo_Projector(gp_Ax2(gp_Pnt(), gp_Dir(*direction), gp_Dir(*right)))


def _mesh(shape: Native, tolerance: float) -> int:
    """Meshes the shape, and counts the triangles of all its instances."""
    BRepMesh_IncrementalMesh(shape, tolerance, False, _ANGLE, True)
    faces = map(as_face, explore(shape, TopAbs_FACE))
    meshes = (BRep_Tool.Triangulation_s(face, TopLoc_Location()) for face in faces)
    return sum(mesh.NbTriangles() for mesh in meshes if mesh is not None)


def _exact(shape: Native, projector: Native) -> tuple[Native, Native]:
    algorithm = HLRBRep_Algo()
    algorithm.Add(shape)
    algorithm.Projector(projector)
    algorithm.Update()
    algorithm.Hide()
    return algorithm, HLRBRep_HLRToShape(algorithm)


def _polygonal(shape: Native, projector: Native) -> tuple[Native, Native]:
    algorithm, lines = HLRBRep_PolyAlgo(shape), HLRBRep_PolyHLRToShape()
    algorithm.Projector(projector)
    algorithm.Update()
    lines.Update(algorithm)
    return algorithm, lines


def _read(path: Path) -> Native:
    """The solids, shells and faces of a file. These readers follow no reference to another."""
    kind, content = clean(read_bytes(path, ReadOptions()), path)
    shape = TopoDS_Shape()
    if kind == "BREP" and is_binary_brep(content):
        BinTools.Read_s(shape, io.BytesIO(content))
    elif kind == "BREP":
        BRepTools.Read_s(shape, io.BytesIO(content), BRep_Builder())
    else:
        reader = STEPControl_Reader() if kind == "STEP" else IGESControl_Reader()
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "model").write_bytes(content)
            if reader.ReadFile(str(Path(folder, "model"))) == IFSelect_RetDone:
                reader.TransferRoots()
                shape = reader.OneShape()
    kinds = (TopAbs_SOLID,), (TopAbs_SHELL, TopAbs_SOLID), (TopAbs_FACE, TopAbs_SHELL)
    pieces = [piece for kind_and_outside in kinds for piece in explore(shape, *kind_and_outside)]
    if not pieces:
        raise LineworkError("no faces read")
    return compound(pieces)


def _build(layout: cases.Layout) -> Native:
    maker = {"box": _box, "torus": BRepPrimAPI_MakeTorus, "plate": _plate}[layout.part]
    part = maker(*layout.sizes).Shape()
    copies = []
    for matrix in layout.placements:
        move = gp_Trsf()
        move.SetValues(*matrix[:3].ravel())
        copies.append(part.Moved(TopLoc_Location(move), False))
    return compound(copies)


def _box(x: float, y: float, z: float) -> Native:
    return BRepPrimAPI_MakeBox(gp_Pnt(-x / 2, -y / 2, -z / 2), x, y, z)


def _plate(side: int) -> Native:
    width = cases.HOLE_PITCH * side
    corners = (gp_Pnt(x, y, 0) for x, y in [(0, 0), (width, 0), (width, width), (0, width)])
    face = BRepBuilderAPI_MakeFace(BRepBuilderAPI_MakePolygon(*corners, True).Wire())
    for x, y in cases.hole_centres(side):
        clockwise = gp_Circ(gp_Ax2(gp_Pnt(x, y, 0), gp_Dir(0, 0, -1)), cases.HOLE_RADIUS)
        face.Add(BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(clockwise).Edge()).Wire())
    return BRepPrimAPI_MakePrism(face.Face(), gp_Vec(0, 0, cases.PLATE_THICKNESS))

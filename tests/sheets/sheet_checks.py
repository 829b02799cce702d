"""What must hold of any sheet, judged from its files; and a STEP file's sizes by OpenCascade."""

import gzip
import json
import math
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np
import read_back
import shapely

PART_LAYERS = ("visible", "hidden", "tangent", "hatch", "section")


def pages(sheet):
    """Of a sheet, its dictionary, or its JSON file."""
    if isinstance(sheet, Path):
        sheet = json.loads(sheet.read_text())
    return (sheet if isinstance(sheet, dict) else sheet.to_dict())["pages"]


def annotations(sheet):
    return [own for page in pages(sheet) for own in page["annotations"]]


def texts(sheet, *kinds):
    return sorted(own["text"] for own in annotations(sheet) if not kinds or own["kind"] in kinds)


def views(sheet):
    return {own["name"]: own for page in pages(sheet) for own in page["views"]}


def collisions(json_path, svg_path):
    """Of one page: labels on each other, on the part's lines or the frame, or off the paper."""
    [page] = pages(json_path)
    labels = page["annotations"] + [own for view in page["views"] for own in view["labels"]]
    boxes = [(own["text"], shapely.box(*own["box"])) for own in labels]
    layers = read_back.layers(svg_path)
    lines = [line for name in (*PART_LAYERS, "frame") for line in layers.get(name, ())]
    ink = shapely.STRtree([shapely.LineString(line) for line in lines])
    found = [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.intersects(other)]
    found += [(text, "a line") for text, box in boxes if len(ink.query(box, "intersects"))]
    paper = shapely.box(0, 0, *page["size"])
    return found + [(text, "the paper's edge") for text, box in boxes if not paper.contains(box)]


def true_sizes(path, folder):
    """Every round size of a gzipped STEP file, and the diameters that go all the way round."""
    from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
    from OCP.GeomAbs import GeomAbs_CurveType, GeomAbs_SurfaceType
    from OCP.STEPControl import STEPControl_Reader
    from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE
    from OCP.TopExp import TopExp_Explorer
    from OCP.TopoDS import TopoDS

    plain = folder / "true.step"
    plain.write_bytes(gzip.decompress(path.read_bytes()))
    reader = STEPControl_Reader()
    reader.ReadFile(str(plain))
    reader.TransferRoots()

    def each(kind):
        explorer = TopExp_Explorer(reader.OneShape(), kind)
        while explorer.More():
            yield explorer.Current()
            explorer.Next()

    radii, turns = set(), defaultdict(float)
    for face in each(TopAbs_FACE):
        surface = BRepAdaptor_Surface(TopoDS.Face(face))
        if surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Cylinder:
            axis, radius = surface.Cylinder().Axis(), surface.Cylinder().Radius()
            way, base = np.array(axis.Direction().Coord()), np.array(axis.Location().Coord())
            middle = base + way * (surface.FirstVParameter() + surface.LastVParameter()) / 2
            place = *(middle.round(2) + 0.0), *np.abs(way).round(3), round(radius, 6)
            turns[place] += surface.LastUParameter() - surface.FirstUParameter()
            radii.add(radius)
        elif surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Torus:
            radii.add(surface.Torus().MinorRadius())
        elif surface.GetType() == GeomAbs_SurfaceType.GeomAbs_Sphere:
            radii.add(surface.Sphere().Radius())
    for edge in each(TopAbs_EDGE):
        curve = BRepAdaptor_Curve(TopoDS.Edge(edge))
        if curve.GetType() == GeomAbs_CurveType.GeomAbs_Circle:
            radii.add(curve.Circle().Radius())
    whole = {2 * place[-1] for place, turn in turns.items() if turn > 0.97 * math.tau}
    return {"radii": sorted(radii), "whole": sorted(whole)}


def wrong_sizes(sheet, truth):
    """Whole bores and shafts without a diameter, and round sizes that the part does not have."""
    given = [size for own in annotations(sheet) for size in own.get("diameters", ())]
    radii = [own["radius"] for own in annotations(sheet) if "radius" in own]

    def absent(sizes, among):
        return sorted(
            {size for size in sizes if not np.isclose(among, size, rtol=0, atol=2e-3).any()}
        )

    missing = [("missing", size) for size in absent(truth["whole"], given)]
    untrue = absent(radii + [size / 2 for size in given], truth["radii"])
    return missing + [("untrue radius", size) for size in untrue]

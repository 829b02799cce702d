"""Our files as other programs read them: polylines in mm with y up, by layer."""

import re
import shutil
import subprocess
from collections import defaultdict

import ezdxf
import numpy as np
import pytest
import shapely
import svgelements
from ezdxf import disassemble
from ezdxf.addons.hpgl2 import api as hpgl2
from ezdxf.render import hatching
from PIL import Image

LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
VECTOR_SUFFIXES = [".svg", ".dxf", ".pdf", ".hpgl"]

PLATE = """name = "plate"
extrude.height = 5
extrude.outline = [[0, 0], [100, 0], [100, 60], [0, 60]]
extrude.holes = [{ radius = 10, at = [30, 30] }]"""
TUBE = 'name = "tube"\nrevolve.outline = [[10, -20], [20, -20], [20, 20], [10, 20]]'


def run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return subprocess.check_output([program, *map(str, arguments)], encoding="utf-8")


def svg_shapes(path):
    """(layer id, shape) of each element. At 25.4 pixels an inch, a pixel is a millimetre."""
    document = svgelements.SVG.parse(str(path), ppi=25.4)
    return document, [
        (layer.id, shape)
        for layer in document
        if isinstance(layer, svgelements.Group)
        for shape in layer.select()
        if isinstance(shape, svgelements.Shape)
    ]


def _svg(path):
    document, shapes = svg_shapes(path)
    layers = defaultdict(list)
    for layer, shape in shapes:
        if shape.stroke is None or shape.stroke.value is None:
            continue
        # svgelements measures a turned ellipse rightly only as a path of its own.
        steps = svgelements.Path(shape.segments(transformed=False))
        matrix = shape.transform
        for subpath in steps.as_subpaths():
            points = []
            for step in subpath:
                is_curve = isinstance(step, svgelements.Curve)
                points += list(step.npoint(np.linspace(0, 1, 65))) if is_curve else [step.end]
            points = np.array([tuple(matrix.point_in_matrix_space(tuple(p))) for p in points])
            layers[layer].append(points * (1, -1) + (0, document.height))
    return layers


def dxf_document(path):
    document = ezdxf.readfile(path)
    auditor = document.audit()
    assert not auditor.errors and not auditor.fixes
    return document


def _dxf(path):
    layers = defaultdict(list)
    space = dxf_document(path).modelspace()
    for hatch in space.query("HATCH[solid_fill==0]"):
        lines = hatching.hatch_entity(hatch, jiggle_origin=False)
        layers[hatch.dxf.layer.lower()] += [np.array([(a.x, a.y), (b.x, b.y)]) for a, b in lines]
    for entity in space.query("LINE ARC CIRCLE ELLIPSE LWPOLYLINE"):
        assert entity.dxf.extrusion == (0, 0, 1)
        # ezdxf would turn a bulge into a cubic curve, which strays by 0.03% of its radius.
        has_bulges = entity.dxftype() == "LWPOLYLINE" and entity.has_arc
        for part in entity.virtual_entities() if has_bulges else [entity]:
            points = disassemble.make_primitive(part, max_flattening_distance=0.001).vertices()
            layers[entity.dxf.layer.lower()].append(np.array([(p.x, p.y) for p in points]))
    return layers


def _pdf(path):
    """Through poppler, which knows no layers, and writes points as if they were pixels."""
    converted = path.with_suffix(".pdf.svg")
    run("pdftocairo", "-svg", "-noshrink", "-nocenter", path, converted)
    # Its page is rounded to whole points, and would stretch the picture.
    converted.write_text(re.sub(r' (width|height|viewBox)="[^"]*"', "", converted.read_text()))
    document = svgelements.SVG.parse(str(converted))
    lines = []
    for shape in document.elements():
        if isinstance(shape, svgelements.Path) and shape.stroke.value is not None:
            for subpath in abs(shape).as_subpaths():
                steps = [s for s in subpath if not isinstance(s, svgelements.Move)]
                lines += (
                    [np.vstack([s.npoint(np.linspace(0, 1, 33)) for s in steps])] if steps else []
                )
    return {"all": [line * (1, -1) * 25.4 / 72 for line in lines]}


def _hpgl(path):
    # ezdxf's reader waits for the sequence that switches a printer to HP-GL/2.
    plot = hpgl2.record_plotter_output(b"\x1b%0B" + path.read_bytes(), hpgl2.MergeControl.NONE)
    return {"all": [np.array(points.to_tuples()) / 40 for _, _, points in plot.recordings()]}


def layers(path):
    return {".svg": _svg, ".dxf": _dxf, ".pdf": _pdf, ".hpgl": _hpgl}[path.suffix](path)


def lines(path):
    return [line for layer in layers(path).values() for line in layer]


def pdf_picture(path, dpi):
    run("pdftoppm", "-r", dpi, "-png", "-singlefile", path, path)
    return Image.open(f"{path}.png").convert("RGB")


def svg_picture(path, dpi):
    run("rsvg-convert", "-b", "white", "-d", dpi, "-p", dpi, "-o", f"{path}.png", path)
    return Image.open(f"{path}.png").convert("RGB")


def size(polylines):
    return np.ptp(np.vstack(polylines), axis=0)


def centred(polylines):
    points = np.vstack(polylines)
    return [line - (points.min(axis=0) + points.max(axis=0)) / 2 for line in polylines]


def length(polylines):
    return sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in polylines)


def shape(polylines):
    return shapely.MultiLineString([np.asarray(line) for line in polylines])


def farthest(polylines, from_these):
    """How far any place on some lines is from the others."""
    points = shapely.points(shapely.get_coordinates(shape(polylines).segmentize(1)))
    steps = np.vstack([np.stack([line[:-1], line[1:]], axis=1) for line in from_these])
    tree = shapely.STRtree(shapely.linestrings(steps))
    return tree.query_nearest(points, return_distance=True)[1].max()


def apart(these, those):
    return max(farthest(these, those), farthest(those, these))


def ink(segments):
    return [np.array(segment.xy) for segment in segments]

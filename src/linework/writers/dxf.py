"""DXF: model space at 1:1 in mm, with real arcs, and weights and line types by layer."""

from __future__ import annotations

import io
import math
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from ezdxf import zoom
from ezdxf._options import options as ezdxf_options
from ezdxf.colors import aci2rgb
from ezdxf.document import Drawing as DxfDocument
from ezdxf.entities.hatch import Hatch
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.lldxf.const import BYLAYER, VALID_DXF_LINEWEIGHTS
from ezdxf.units import MM
from numpy.typing import ArrayLike

from linework.arrays import Floats
from linework.page.dashes import DASH_DOT, DASHED, SOLID, Pattern
from linework.page.layers import LAYERS, THIN
from linework.page.options import PageOptions
from linework.page.page import Dimension, Fill, Page, Ruling, Strokes, Text
from linework.page.paths import MAJOR, MINOR, ROTATION, SWEEP, Paths
from linework.writers.dxf_dimensions import add_dimension, define_style, needs_copy, tail_of

# Every file has these, so that a CAD template or a cutter's settings can count on them.
STANDARD_LAYERS = ("visible", "hidden", "tangent", "center", "section", "hatch")
COPIES = "dimension copies"
LAYER_PATTERNS = {"hidden": DASHED, "trails": DASHED, "center": DASH_DOT}
# LibreCAD goes by the name alone. With its full-size HIDDEN, a short line is all one dash.
LINE_TYPES = {SOLID: "Continuous", DASHED: "HIDDEN2", DASH_DOT: "CENTER2"}
# Likewise for a hatch: ANSI31 is the pattern that every reader has, of lines at 45°, 1/8" apart.
HATCH_NAME, HATCH_ANGLE, HATCH_PITCH = "ANSI31", 45.0, 3.175
ALIGNMENTS = {
    "start": TextEntityAlignment.LEFT,
    "middle": TextEntityAlignment.CENTER,
    "end": TextEntityAlignment.RIGHT,
}
BLACK_OR_WHITE = 7  # Whichever shows on the reader's background.
# Going to paper and back leaves noise in the last bits, and 50 should read 50.
PLACES = 10
# A bulge is the tangent of a quarter of the sweep, and loses precision toward a whole turn.
LONGEST_BULGE = 1.5 * math.pi
# rad: an arc is given by two angles, and readers take nearly equal ones for a whole turn or fail. A
# shorter arc is written as its chord, which is right to 1e-9 of its radius.
SLIGHTEST_ARC = 1e-4

_stamp = threading.Lock()


def encode(page: Page, options: PageOptions) -> bytes:
    with _without_time_stamps():
        document = new("R2010", units=MM)
        document.header["$MEASUREMENT"] = 1
        document.header["$LWDISPLAY"] = 1
        document.header["$LTSCALE"] = 1 / page.scale  # Dashes are right when plotted to scale.
        _Writer(document, page).write()
        # ezdxf would add these in the order of a set, which differs from run to run.
        for name in sorted(document.entitydb.dxf_types_in_use()):
            document.classes.add_class(name)
        output = io.StringIO()
        document.write(output)
    return document.encode(output.getvalue())


@contextmanager
def _without_time_stamps() -> Iterator[None]:
    with _stamp:
        before = ezdxf_options.write_fixed_meta_data_for_testing
        ezdxf_options.write_fixed_meta_data_for_testing = True
        try:
            yield
        finally:
            ezdxf_options.write_fixed_meta_data_for_testing = before


class _Writer:
    def __init__(self, document: DxfDocument, page: Page) -> None:
        self.document, self.page = document, page
        self.space: Any = document.modelspace()  # or the block that is being filled

    def write(self) -> None:
        layers = self.page.layers()
        for pattern, layer in (DASHED, "hidden"), (DASH_DOT, "center"):
            strokes = layers[layer][1] if layer in layers else []
            self._define_line_type(pattern, strokes[0].width[0] if strokes else THIN)
        for name, (fills, strokes, texts) in layers.items():
            widths = [s.width[0] for s in strokes] + [f.ruling.width for f in fills if f.ruling]
            width = widths[0] if widths else THIN
            layer = self._define_layer(name, width)
            for fill in fills:
                self._fill(fill, layer, width)
            for item in strokes:
                self._strokes(item, layer, width)
            for text in texts:
                self._text(text, layer)
        if self.page.dimensions:
            define_style(self.document, self.page)
        for dimension in self.page.dimensions:
            self._dimension(dimension)
        for name in STANDARD_LAYERS:
            self._define_layer(name, LAYERS[name].width)

        low, high = (self._to_model(corner) for corner in ((0, 0), self.page.size))
        self.space.reset_extents((*low, 0), (*high, 0))
        self.space.reset_limits(low, high)
        zoom.window(self.space, low, high)

    def _dimension(self, own: Dimension) -> None:
        """LibreCAD draws no block but its own picture, so what that lacks is also drawn plainly."""
        width, color = float(own.strokes.width[0]), int(own.strokes.color[0])
        layer, model = self._define_layer("dimensions", width), self.space
        look, to_model = _look(layer, color), self._points_to_model
        pictures = [(add_dimension(self.document, self.page, own, to_model, look), layer)]
        if needs_copy(own):
            pictures.append((model, self._define_layer(COPIES, width)))
        elif (tail := tail_of(own)) is not None:
            model.add_line(
                *to_model(tail).tolist(), _look(self._define_layer(COPIES, width), color)
            )
        for self.space, name in pictures:
            self._strokes(own.strokes, name, width)
            for first, end in pairwise(own.arrowheads.start.tolist()):
                corners = to_model(own.arrowheads.xy[first : end - 1])
                self.space.add_solid(corners.tolist(), _look(name, color))
            self._text(own.text, name)
        self.space = model

    def _points_to_model(self, xy: ArrayLike) -> Floats:
        return np.asarray((np.subtract(xy, self.page.origin) / self.page.scale).round(PLACES))

    def _to_model(self, xy: tuple[float, float]) -> tuple[float, float]:
        x, y = self._points_to_model(xy).tolist()
        return x, y

    def _in_model_space(self, paths: Paths) -> Paths:
        paths = paths.placed(1 / self.page.scale, np.divide(self.page.origin, -self.page.scale))
        paths.arc[:, :ROTATION] = paths.arc[:, :ROTATION].round(PLACES) + 0.0
        return Paths(paths.start, paths.xy.round(PLACES) + 0.0, paths.arc)

    def _define_line_type(self, pattern: Pattern, width: float) -> None:
        parts = [float(width) * part * (-1) ** n for n, part in enumerate(pattern)]
        picture = "__ __ __" if pattern == DASHED else "____ . ____ . ____"
        self.document.linetypes.add(
            LINE_TYPES[pattern], [sum(map(abs, parts)), *parts], description=picture
        )

    def _define_layer(self, name: str, width: float) -> str:
        """A pen's layer may be named after a body, so only what every reader allows is kept."""
        safe = "".join(c if c.isalnum() or c in " -_" else "_" for c in name.upper())[:255].strip()
        if safe not in self.document.layers:
            self.document.layers.add(
                safe,
                color=BLACK_OR_WHITE,
                linetype=LINE_TYPES[LAYER_PATTERNS.get(name, SOLID)],
                lineweight=_weight(width),
            )
        return safe

    def _strokes(self, strokes: Strokes, layer: str, layer_width: float) -> None:
        is_slight = np.abs(strokes.paths.arc[:, SWEEP]) < SLIGHTEST_ARC
        paths = self._in_model_space(strokes.paths.flattened(is_slight))
        is_whole, is_closed = paths.is_whole_ellipse.tolist(), paths.closed.tolist()
        is_ellipse = (paths.arc[:, SWEEP] != 0) & (paths.arc[:, MAJOR] != paths.arc[:, MINOR])
        has_ellipse = np.logical_or.reduceat(is_ellipse, paths.start[:-1]).tolist()
        xy, arcs = paths.xy.tolist(), paths.arc.tolist()
        for row, (first, end) in enumerate(pairwise(paths.start.tolist())):
            look = _look(layer, int(strokes.color[row]))
            if strokes.width[row] != layer_width:
                look["lineweight"] = _weight(strokes.width[row])
            if strokes.pattern != LAYER_PATTERNS.get(strokes.layer, SOLID):
                look["linetype"] = LINE_TYPES[strokes.pattern]
            if is_whole[row]:
                self._arc(arcs[first + 1], look, is_whole=True)
            elif is_closed[row] and not has_ellipse[row]:
                self._outline(paths.take(np.array([row])).split(LONGEST_BULGE), look)
            else:
                self._pieces(xy[first:end], arcs[first:end], look)

    def _outline(self, path: Paths, look: dict[str, Any]) -> None:
        """One closed entity, as cutters and pocketing tools want it."""
        points = np.column_stack([path.xy[:-1], np.tan(path.arc[1:, SWEEP] / 4)])
        outline = self.space.add_lwpolyline(points.tolist(), "xyb", close=True, dxfattribs=look)
        outline.dxf.flags |= 128  # The dashes run on past each vertex.

    def _pieces(self, xy: list[list[float]], arcs: list[list[float]], look: dict[str, Any]) -> None:
        arc_ends = [point for point, arc in enumerate(arcs) if arc[SWEEP]]
        for first, end in pairwise([0, *arc_ends, len(xy)]):
            if end - first == 2:
                self.space.add_line(xy[first], xy[first + 1], look)
            elif end - first > 2:
                self.space.add_lwpolyline(xy[first:end], "xy", dxfattribs=look).dxf.flags |= 128
            if end < len(xy):
                self._arc(arcs[end], look)

    def _arc(self, arc: list[float], look: dict[str, Any], *, is_whole: bool = False) -> None:
        """DXF's arcs all run anticlockwise."""
        x, y, a, b, rotation, start, sweep = arc
        first, last = (angle % math.tau for angle in sorted((start, start + sweep)))
        is_whole = is_whole or abs(sweep) > math.tau - SLIGHTEST_ARC
        if a != b:
            major = a * math.cos(rotation), a * math.sin(rotation)
            first, last = (0, math.tau) if is_whole else (first, last)
            self.space.add_ellipse((x, y), major, b / a, first, last, look)
        elif is_whole:
            self.space.add_circle((x, y), a, look)
        else:
            first, last = (round(math.degrees(angle), PLACES) % 360 for angle in (first, last))
            self.space.add_arc((x, y), a, first, last, dxfattribs=look)

    def _fill(self, fill: Fill, layer: str, layer_width: float) -> None:
        look = _look(layer, fill.color)
        hatch = self.space.add_hatch(look.get("color", BYLAYER), look)
        if fill.ruling:
            self._rule(hatch, fill.ruling)
            if fill.ruling.width != layer_width:
                hatch.dxf.lineweight = _weight(fill.ruling.width)
        hatch.dxf.hatch_style = 0  # Even-odd.
        rings = self._in_model_space(fill.rings)
        for first, end in pairwise(rings.start.tolist()):
            hatch.paths.add_polyline_path(rings.xy[first : end - 1].tolist())

    def _rule(self, hatch: Hatch, ruling: Ruling) -> None:
        degrees, pitch = math.degrees(ruling.angle), ruling.pitch / self.page.scale
        x, y = -math.sin(ruling.angle), math.cos(ruling.angle)  # across the lines
        first = self._to_model((x * ruling.phase * ruling.pitch, y * ruling.phase * ruling.pitch))
        hatch.dxf.solid_fill, hatch.dxf.pattern_name = 0, HATCH_NAME
        hatch.dxf.pattern_angle = (degrees - HATCH_ANGLE) % 360
        hatch.dxf.pattern_scale = pitch / HATCH_PITCH
        hatch.set_pattern_definition([[degrees, first, (x * pitch, y * pitch), []]])

    def _text(self, text: Text, layer: str) -> None:
        entity = self.space.add_text(
            _literal(text.text),
            height=text.height / self.page.scale,
            rotation=text.angle,
            dxfattribs=_look(layer, text.color),
        )
        entity.set_placement(self._to_model(text.xy), align=ALIGNMENTS[text.anchor])


def _look(layer: str, color: int) -> dict[str, Any]:
    """Black is left to the layer. Cutters and older readers know a colour only by its index."""
    return {"layer": layer} | ({"color": _index(color), "true_color": color} if color else {})


@cache
def _index(color: int) -> int:
    """The nearest of AutoCAD's colours, the lowest among equals."""
    return min(range(1, 256), key=lambda index: math.dist(aci2rgb(index), color.to_bytes(3)))


def _literal(text: str) -> str:
    """Escape DXF's special sequences: %%c is a symbol, ^J a control code, \\U+00E9 a letter."""
    text = text.replace("%", "%%%") if "%%" in text else text
    return re.sub(r"\\(?=[UMum]\+)", r"\\U+005C", text).replace("^", "^ ")


def _weight(width: float) -> int:
    return min(VALID_DXF_LINEWEIGHTS, key=lambda weight: abs(weight - 100 * width))

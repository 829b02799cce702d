"""PDF: pages at true size, with a layer that can be switched off for each kind of line."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from reportlab.pdfbase import pdfdoc
from reportlab.pdfgen.canvas import Canvas

from linework.arrays import changes
from linework.drawing.arcs import points_at
from linework.errors import LineworkWarning
from linework.page import dashes
from linework.page.layers import CAP_HEIGHT
from linework.page.lettering import one_line, short
from linework.page.options import PageOptions
from linework.page.page import Page, Strokes, Text
from linework.page.paper import MM_PER_INCH
from linework.page.paths import CENTER, ELLIPSE, START, SWEEP, Paths
from linework.writers.numbers import decimals, format_paths

POINTS_PER_MM = 72 / MM_PER_INCH
LONGEST_SIDE = 5080  # mm, Acrobat's 14,400 points
# PDF has no arcs. A cubic curve follows an eighth of a turn to 4e-6 of its radius.
LONGEST_ARC = math.tau / 8
STEPS = ("# # m", " # # l", " # # # # # # c")


def encode(page: Page, options: PageOptions) -> bytes:
    return encode_all([page])


def encode_all(pages: Sequence[Page]) -> bytes:
    """The pages are all of one size."""
    width, height = pages[0].size
    if max(width, height) > LONGEST_SIDE:
        warnings.warn(
            f"the page is {max(width, height):.0f} mm long, and some PDF readers show only "
            f"{LONGEST_SIDE} mm; give a --paper or a --scale",
            LineworkWarning,
            stacklevel=2,
        )
    return document(pages, (width * POINTS_PER_MM, height * POINTS_PER_MM))


def document(pages: Sequence[Page], size: tuple[float, float], *, compress: bool = True) -> bytes:
    """Each page, as large as fits in the middle of a sheet of this size in points."""
    output = io.BytesIO()
    canvas = Canvas(output, pagesize=size, invariant=True, pageCompression=int(compress))
    canvas.setCreator("linework")
    canvas.setTitle(pages[0].title or "")
    canvas.setAuthor("")
    canvas.setSubject("")
    names = list(dict.fromkeys(name for page in pages for name in page.layers()))
    for page in pages:
        _paint(canvas, page, size, names)
    _declare_layers(canvas, names)
    # reportlab would also spell each page in ASCII85, in Python, which takes longer than painting.
    for own in canvas._doc.Pages.pages if compress else ():
        own.Contents = pdfdoc.PDFStream(content=own.stream, filters=[pdfdoc.PDFZCompress])
    canvas.save()
    return output.getvalue()


def _paint(canvas: Canvas, page: Page, size: tuple[float, float], layers: list[str]) -> None:
    if page.background is not None:
        canvas.addLiteral(f"{_rgb(page.background)} rg 0 0 {size[0]:f} {size[1]:f} re f")
    factor = min(size[0] / page.size[0], size[1] / page.size[1])
    x, y = ((outer - factor * inner) / 2 for outer, inner in zip(size, page.size, strict=True))
    canvas.addLiteral(f"{factor:.12f} 0 0 {factor:.12f} {short(x)} {short(y)} cm 1 J 1 j")

    places = decimals(page)
    for name, (fills, strokes, texts) in page.layers().items():
        canvas.addLiteral(f"/OC /L{layers.index(name)} BDC")
        for fill in fills:
            canvas.addLiteral(
                "\n".join([f"{_rgb(fill.color)} rg", *_paths(fill.rings, places), "f*"])
            )
        for item in strokes:
            canvas.addLiteral("\n".join(_strokes(item, places)))
        for text in texts:
            _text(canvas, text)
        canvas.addLiteral("EMC")
    canvas.showPage()


def _rgb(color: int) -> str:
    return " ".join(short(part / 255) for part in int(color).to_bytes(3, "big"))


def _strokes(strokes: Strokes, places: int) -> Iterator[str]:
    paths, pattern = strokes.paths, strokes.pattern
    is_new = changes(strokes.width, strokes.color).tolist()
    if pattern:
        unit, phase = dashes.fit(paths, pattern, strokes.width)
    yield "[] 0 d"
    for row, data in enumerate(_paths(paths, places)):
        if is_new[row]:
            yield f"{short(strokes.width[row])} w {_rgb(strokes.color[row])} RG"
        if pattern:
            lengths = " ".join(f"{unit[row] * part:.5f}" for part in pattern) if unit[row] else ""
            yield f"[{lengths}] {phase[row]:.3f} d"
        yield data + " S"


def _paths(paths: Paths, places: int) -> list[str]:
    paths = paths.split(LONGEST_ARC)
    values = np.tile(paths.xy, 3)
    rows = np.flatnonzero(paths.arc[:, SWEEP])
    arc = paths.arc[rows]
    reach = 4 / 3 * np.tan(arc[:, SWEEP, None] / 4)
    # An ellipse's derivative is its own radius a quarter turn further on.
    leaving, arriving = (
        points_at(arc[:, ELLIPSE], t + math.pi / 2) - arc[:, CENTER]
        for t in (arc[:, START], arc[:, START] + arc[:, SWEEP])
    )
    values[rows, 0:2] = paths.xy[rows - 1] + reach * leaving
    values[rows, 2:4] = paths.xy[rows] - reach * arriving
    step = 1 + (paths.arc[:, SWEEP] != 0)
    step[paths.start[:-1]] = 0
    data = format_paths(STEPS, step, values, paths.start, places)
    return [text + " h" * closed for text, closed in zip(data, paths.closed.tolist(), strict=True)]


def _text(canvas: Canvas, text: Text) -> None:
    try:
        text.text.encode("cp1252")
        font = "Helvetica"  # Every reader has it, for these letters.
    except UnicodeEncodeError:
        from linework.page.fonts import font_for

        font = font_for(text.text)[1]
    canvas.saveState()
    canvas.translate(*text.xy)
    canvas.rotate(text.angle)
    canvas.setFont(font, text.height / CAP_HEIGHT)
    # The text can then be searched and copied, even where a letter has no shape.
    actual = ("\ufeff" + text.text).encode("utf-16-be").hex()
    canvas.addLiteral(f"{_rgb(text.color)} rg /Span <</ActualText <{actual}>>> BDC")
    draw = {
        "start": canvas.drawString,
        "middle": canvas.drawCentredString,
        "end": canvas.drawRightString,
    }
    draw[text.anchor](0, 0, text.text)
    canvas.addLiteral("EMC")
    canvas.restoreState()


def _declare_layers(canvas: Canvas, names: list[str]) -> None:
    """reportlab has no call for optional content, so add its dictionaries to the document."""
    table, array, document = pdfdoc.PDFDictionary, pdfdoc.PDFArray, canvas._doc
    groups = [
        document.Reference(table({"Type": "/OCG", "Name": pdfdoc.PDFString(one_line(name))}))
        for name in names
    ]
    resources = pdfdoc.PDFResourceDictionary(
        Properties={f"L{number}": group for number, group in enumerate(groups)}
    )
    resources.basicFonts()
    for page in document.Pages.pages:
        page.Resources = resources
    catalog = document.Catalog
    catalog.__NoDefault__ = [*catalog.__NoDefault__, "OCProperties"]
    catalog.OCProperties = table({"OCGs": array(groups), "D": table({"Order": array(groups)})})
    document._pdfVersion = (1, 5)  # The first with layers.

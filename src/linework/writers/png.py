"""PNG: the PDF page, rasterised with anti-aliasing, so that the two always agree."""

from __future__ import annotations

import io
import threading

import pypdfium2
from PIL import Image

from linework.errors import LineworkError
from linework.page.options import PageOptions
from linework.page.page import Page
from linework.page.paper import MM_PER_INCH
from linework.writers import pdf

DEFAULT_SIDE = 1600  # pixels, the longer one
# A0 at 400 dpi, which takes a gigabyte to make; and the longest side that the rasteriser takes.
MOST_PIXELS = 250_000_000
LONGEST_SIDE = 32_767

_pdfium = threading.Lock()  # It may be used by one thread at a time.


def encode(page: Page, options: PageOptions) -> bytes:
    output, picture = io.BytesIO(), image(page, options)
    dpi = min(picture.width / page.size[0], picture.height / page.size[1]) * MM_PER_INCH
    picture.save(output, "PNG", dpi=(options.dpi if options.dpi and not options.size else dpi,) * 2)
    return output.getvalue()


def image(page: Page, options: PageOptions) -> Image.Image:
    data = pdf.document([page], _pixels(page, options), compress=False)
    with _pdfium:
        document = pypdfium2.PdfDocument(data)
        try:
            picture: Image.Image = document[0].render().to_pil().convert("RGB")
        finally:
            document.close()
    return picture


def _pixels(page: Page, options: PageOptions) -> tuple[int, int]:
    if options.size and len(options.size) == 2:
        width, height = options.size
    else:
        if options.dpi and not options.size:
            per_mm = options.dpi / MM_PER_INCH
        else:
            per_mm = (options.size[0] if options.size else DEFAULT_SIDE) / max(page.size)
        width, height = (max(round(side * per_mm), 1) for side in page.size)
    if width * height > MOST_PIXELS or max(width, height) > LONGEST_SIDE:
        raise LineworkError(
            f"a picture of {width} x {height} pixels is too large; give a smaller --size or --dpi"
        )
    return width, height

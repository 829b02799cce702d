"""A sheet's files. PDF and JSON have pages, and the other formats lay them side by side."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import Any

from linework.errors import LineworkError
from linework.page.finishing import finished
from linework.page.joining import side_by_side
from linework.sheets import to_json
from linework.sheets.compose import compose, warn_of_doubts
from linework.sheets.document import Document
from linework.sheets.layout import lay_out
from linework.writers.formats import MEDIA, encode_page
from linework.writers.formats import check as check

PAGE = "{page}"


def to_dict(document: Document, **page_options: Any) -> dict[str, Any]:
    options = document.options(**page_options)
    layout = lay_out(document, options)
    warn_of_doubts(document, layout)
    return to_json.to_dict(document, layout, options)


def files(document: Document, paths: Iterable[str], **page_options: Any) -> dict[str, bytes]:
    """The content of each file. A path with {page} stands for one file a page."""
    options = document.options(**page_options)
    layout, found = lay_out(document, options), {}
    warn_of_doubts(document, layout)
    for path in paths:
        if (suffix := check(path)) == ".json":
            text = json.dumps(to_json.to_dict(document, layout, options), separators=(",", ":"))
            found[path.replace(PAGE, "all")] = text.encode() + b"\n"
            continue
        pages = compose(document, layout, options, MEDIA[suffix])
        if PAGE in path or len(pages) == 1:
            for number, page in enumerate(pages, 1):
                found[path.replace(PAGE, str(number))] = encode_page(page, suffix, options)
        elif suffix == ".pdf":
            from linework.writers import pdf

            found[path] = pdf.encode_all([finished(own, MEDIA[suffix], options) for own in pages])
        elif MEDIA[suffix].is_plotted(options):
            name = f"{os.path.splitext(path)[0]}-{PAGE}{suffix}"
            fault = f"the sheet has {len(pages)} pages, and a plotter takes one"
            raise LineworkError(f"{path}: {fault}; write '{name}'")
        else:
            found[path] = encode_page(side_by_side(pages), suffix, options)
    return found

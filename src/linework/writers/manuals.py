"""A manual's files: one PDF, or a file for each page or each step."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from linework.errors import LineworkError
from linework.manual.manual import Manual
from linework.manual.pages import pages_of
from linework.page.finishing import finished
from linework.templates import fields_of, fill
from linework.writers import formats
from linework.writers.formats import MEDIA, encode_page

FIELDS = ("step", "page")
SUFFIXES = (".pdf", ".svg", ".png")


def check(path: Any) -> str:
    """Refuse a bad path before any work is done. Returns its suffix."""
    if (suffix := formats.check(path)) not in SUFFIXES:
        raise LineworkError(f"{path}: a manual is not written so; use one of {' '.join(SUFFIXES)}")
    fields = fields_of(str(path), FIELDS)
    fill(str(path), step=1, page=1)
    if len(fields) > 1 or not (fields or suffix == ".pdf"):
        cure = f"put either {{step}} or {{page}} in the name, as in 'step-{{step}}{suffix}'"
        raise LineworkError(f"{path}: each page needs a file of its own; {cure}")
    return suffix


def files(manual: Manual, paths: Iterable[str], **page_options: Any) -> dict[str, bytes]:
    options, found = manual.options(**page_options), {}
    for path in paths:
        medium = MEDIA[suffix := check(path)]
        front, steps = pages_of(manual, options, medium)
        if fields := fields_of(path, FIELDS):
            (field,) = fields
            plain = path.replace(f"{{{field}}}", f"{{{field}:d}}")  # as the pages are numbered
            for number, page in enumerate(steps if field == "step" else front + steps, 1):
                found[fill(plain, **{field: number})] = encode_page(page, suffix, options)
        else:
            from linework.writers import pdf

            found[path] = pdf.encode_all([finished(own, medium, options) for own in front + steps])
    return found

"""A parts list as CSV, in which a spreadsheet takes no name for a formula, a number or a date."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence

from linework.assembly.bill import Item, table_of
from linework.errors import LineworkError
from linework.page.lettering import one_line

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_FIGURES = r"[-+\d\s.,:/%$€£()]"
_NOT_TEXT = re.compile(
    rf"[-=+@'#\uff1d\uff0b\uff0d\uff20].*|true|false"  # a formula, also with full-width signs
    rf"|(?=.*\d)({_FIGURES}+(e{_FIGURES}+|[ap]m?)?|{_FIGURES}*{_MONTH}{_FIGURES}*)",
    re.IGNORECASE,
)


def check(path: str) -> None:
    if not path.lower().endswith(".csv"):
        raise LineworkError(
            f"{path}: cannot write a parts list of this kind; end the name with .csv"
        )


def encode(items: Sequence[Item]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(
        table_of([own._replace(name=as_text(own.name)) for own in items], "x")
    )
    return text.getvalue().encode()


def as_text(name: str) -> str:
    """With the apostrophe that marks text, where it needs one.

    >>> [as_text(name) for name in ("=cmd", "007", "3-1", "608ZZ")]
    ["'=cmd", "'007", "'3-1", '608ZZ']
    """
    name = one_line(name)
    return f"'{name}" if _NOT_TEXT.fullmatch(name) else name

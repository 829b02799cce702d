"""Names and numbers as they are lettered on a page."""

from __future__ import annotations

import re

# What XML cannot hold at all: most control codes, lone surrogates and two non-characters.
UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    """For lettering: white space becomes single spaces, and control codes a mark."""
    return re.sub("[\x7f-\x9f]", "\ufffd", UNWRITABLE.sub("\ufffd", " ".join(text.split())))


def short(value: float, places: int = 4) -> str:
    """Without needless zeros."""
    return f"{round(value, places) + 0.0:.{places}f}".rstrip("0").rstrip(".")

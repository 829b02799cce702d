"""Making any name safe to write."""

from __future__ import annotations

import re
from collections.abc import Sequence

# What XML cannot hold at all: most control codes, lone surrogates and two non-characters.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_ENTITIES |= {space: f"&#{ord(space)};" for space in "\t\n\r"}
_SPECIAL = re.compile(f"[{''.join(_ENTITIES)}]|{_UNWRITABLE.pattern}")


def xml(text: str) -> str:
    """For an element's text or an attribute in double quotes."""
    return _SPECIAL.sub(lambda match: _ENTITIES.get(match[0], "\ufffd"), text)


def xml_each(texts: Sequence[str]) -> Sequence[str]:
    """The same for many, which seldom need anything."""
    joined = "".join(texts)
    is_plain = joined.isprintable() and not any(special in joined for special in _ENTITIES)
    return texts if is_plain else [xml(text) for text in texts]


def one_line(text: str) -> str:
    """For lettering: white space becomes single spaces, and control codes a mark."""
    return re.sub("[\x7f-\x9f]", "\ufffd", _UNWRITABLE.sub("\ufffd", " ".join(text.split())))

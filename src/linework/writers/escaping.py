"""Making any name safe to write as XML."""

from __future__ import annotations

import re
from collections.abc import Sequence

from linework.page.lettering import UNWRITABLE

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_ENTITIES |= {space: f"&#{ord(space)};" for space in "\t\n\r"}
_SPECIAL = re.compile(f"[{''.join(_ENTITIES)}]|{UNWRITABLE.pattern}")


def xml(text: str) -> str:
    """For an element's text or an attribute in double quotes."""
    return _SPECIAL.sub(lambda match: _ENTITIES.get(match[0], "\ufffd"), text)


def xml_each(texts: Sequence[str]) -> Sequence[str]:
    """The same for many, which seldom need anything."""
    joined = "".join(texts)
    is_plain = joined.isprintable() and not any(special in joined for special in _ENTITIES)
    return texts if is_plain else [xml(text) for text in texts]

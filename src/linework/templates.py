"""Output paths with fields in them, such as `out/{name}-{view}.svg`."""

from __future__ import annotations

import re
from collections.abc import Collection

from linework.errors import LineworkError

_FIELD = re.compile(r"\{(\w*)(?::([^{}]*))?\}")


def fields_of(template: str, known: Collection[str]) -> set[str]:
    used = {found[1] for found in _FIELD.finditer(template)}
    for field in sorted(used.difference(known)):
        choices = " and ".join(f"{{{name}}}" for name in known)
        raise LineworkError(f"{template}: there is no field {{{field}}}; use {choices}")
    return used


def fill(template: str, **values: str | int) -> str:
    """A number has four digits, so that files sort, unless it has a format as in `{frame:03d}`."""

    def value_of(found: re.Match[str]) -> str:
        value, style = values[found[1]], found[2]
        if style is None:
            return f"{value:04d}" if isinstance(value, int) else value
        if not isinstance(value, int) or not re.fullmatch(r"\d{0,2}d?", style):
            raise LineworkError(
                f"{template}: {found[0]} has an unknown format; write {{{found[1]}}}"
            )
        return format(value, style)

    return _FIELD.sub(value_of, template)

"""How large a model may be before linework refuses it, and the options that allow more."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

from linework.errors import LineworkError

Limit = Literal["triangles", "instances", "depth", "unpacked", "segments"]

# What each limit counts. Its option is --max-NAME, and its keyword max_NAME.
LIMITS: dict[Limit, str] = {
    "triangles": "triangles",
    "instances": "instances",
    "depth": "levels of nesting",
    "unpacked": "bytes when unpacked",
    "segments": "segments",
}


@dataclass(frozen=True)
class Limits:
    """The defaults are far above what real models need."""

    triangles: int = 20_000_000  # tessellating this many takes some 5 GB
    instances: int = 1_000_000
    depth: int = 100
    unpacked: int = 2**31
    segments: int = 20_000_000

    def __post_init__(self) -> None:
        for limit in LIMITS:
            value = getattr(self, limit)
            if isinstance(value, bool) or not isinstance(value, int) or value < 1:
                raise LineworkError(f"--max-{limit} must be a whole number above 0, not {value!r}")

    def check(self, limit: Limit, count: float, where: object) -> None:
        """Refuse `count` of something, found at `where`, if that is too many."""
        allowed = getattr(self, limit)
        if count > allowed:
            raise LineworkError(
                f"{where}: {count:,.0f} {LIMITS[limit]} are more than the limit of {allowed:,}; "
                f"raise it with --max-{limit} (max_{limit}= in Python)"
            )

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Make these the limits of any tessellation in this block; shapes tessellate lazily."""
        token = _IN_FORCE.set(self)
        try:
            yield
        finally:
            _IN_FORCE.reset(token)


_IN_FORCE: ContextVar[Limits] = ContextVar("limits")


def limits_in_force() -> Limits:
    """Those of the load that is under way, or else the defaults."""
    return _IN_FORCE.get(None) or Limits()

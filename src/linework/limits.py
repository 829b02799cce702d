"""How large a model may be before linework refuses it, and the options that allow more."""

from __future__ import annotations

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
    """Each default is over ten times what large real models need."""

    triangles: int = 50_000_000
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

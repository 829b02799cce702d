"""Screw threads, which a model shows as plain bores and shafts."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace

from linework.arrays import Floats
from linework.brep.features.elements import Form, Patch
from linework.errors import LineworkError, LineworkWarning
from linework.page.paper import MM_PER_INCH
from linework.readers.scene_file.document import text
from linework.sheets.annotations.annotation import Annotation, Thread, Wording

# As shares of the nominal diameter: where a thread's roots are drawn; the least at which a model
# may have it; and the least that is taken for the nominal one, and not for a tapping drill.
ROOTS, LEAST_CORE, NEARLY_NOMINAL = 0.82, 0.7, 0.96
_SIZE = re.compile(r"M(\d+\.?\d*)|#(\d+)-|(?:(\d+)[ -])?(\d+)/(\d+)-|(\d*\.?\d+)-\d")


def threaded(
    plain: Annotation,
    wording: Wording,
    thread: object,
    walls: Sequence[tuple[Floats, tuple[Patch, ...]]],
) -> tuple[Annotation, Wording]:
    """`walls` are the ends of each one's axis, and its patches."""
    name, size = text(thread, "thread").strip(), plain.values["value"]
    if not name or not all(own and own[0].form is Form.CYLINDER for _, own in walls):
        raise LineworkError("a thread needs a name, and a bore or a shaft; give one such as 'M4'")
    nominal, threads = _nominal(name), []
    if nominal and not LEAST_CORE <= size / nominal <= 1 / NEARLY_NOMINAL:
        message = f"the thread {name} is on a diameter of {size:.4g} mm; check that it is meant"
        warnings.warn(message, LineworkWarning, stacklevel=4)
    elif nominal:
        # The thin line is at whichever diameter the model does not have.
        radius = nominal / 2 * (ROOTS if size / nominal >= NEARLY_NOMINAL else 1)
        threads = [Thread(ends, radius, own) for ends, own in walls]
    plain = replace(plain, threads=tuple(threads), values={**plain.values, "thread": name})
    return plain, wording._replace(before=name, number="")


def _nominal(thread: str) -> float:
    """In mm, of a metric or a unified thread; 0 of any other, such as a pipe's."""
    if not (found := _SIZE.match(thread)) or "NP" in thread:
        return 0.0
    metric, gauge, whole, top, bottom, decimal = (float(own or 0) for own in found.groups())
    if found[2] is not None:
        return (0.06 + 0.013 * gauge) * MM_PER_INCH  # how screw numbers are defined
    return metric or (whole + top / (bottom or 1) + decimal) * MM_PER_INCH

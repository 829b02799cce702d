"""What Python and the mesher's kernels each have a copy of."""

import re

import pytest

from linework.brep import tolerances
from linework.brep.tessellate import joints, steps, verdicts
from linework.brep.tessellate.kernels import Kernels
from linework.geometry import nurbs, revolved, vectors
from linework.geometry.packed import FORMS

SHARED = {
    tolerances: "MAX_TURN SAGS_A_WALL",
    steps: "MARGIN STRETCH SIZE_SAMPLES",
    joints: "SAME_NORMAL",
    verdicts: "VISIBLE",
    nurbs: "NUDGE SMOOTH_POLE",
    revolved: "PINHOLE",
    vectors: "TURN ROUNDING",
}


@pytest.mark.parametrize(("module", "name"), [(m, n) for m in SHARED for n in SHARED[m].split()])
def test_a_constant_is_the_same_in_both(module, name):
    (written,) = re.findall(rf"constexpr \w+ {name} = (.+?);", Kernels().program.source)
    assert float(written) == getattr(module, name)


def test_forms_and_failures_are_in_the_same_order():
    constants = Kernels().program.constants
    names = [
        {"NurbsCurve": "SPLINE", "NurbsSurface": "PATCH"}.get(f.__name__, f.__name__) for f in FORMS
    ]
    assert [constants[f"Form::{name.upper()}"] for name in names] == list(range(len(FORMS)))
    assert constants["Failure::NO_ROOM"] == len(verdicts._FAILURES)
    assert (constants["Failure::NO_AREA"], constants["Failure::OPEN"]) == (
        verdicts._NO_AREA,
        verdicts._OPEN,
    )

"""Keys, from arrays made by hand."""

import numpy as np
import pytest

from linework.drawing import keys
from linework.drawing.arrays import NAME, EndpointArrays, Event, LineType

IDS = ["A+B/nut~2", "C%2E1"]
EDGE = (0, LineType.EDGE, 3, -1, -1)
OUTLINE = (1, LineType.SILHOUETTE, 4, -1, -1)
CUT = (0, LineType.INTERSECTION, 2, 1, 10)
FACE = (1, 0, 7, -1, -1)
NONE = keys.NO_NAME

FORMS = {
    "c:C%2E1:7": (Event.CORNER, NONE, FACE, False),
    "fi:A+B/nut~2.f2:C%2E1.f10:start": (Event.FACE_INTERSECTION, CUT, NONE, False),
    "fi:A+B/nut~2.f2:C%2E1.f10:end": (Event.FACE_INTERSECTION, CUT, NONE, True),
    "oc:A+B/nut~2.e3:C%2E1.f7:enter": (Event.OCCLUSION, EDGE, FACE, False),
    "oc:A+B/nut~2.f2+C%2E1.f10:C%2E1.f7:exit": (Event.OCCLUSION, CUT, FACE, True),
    "np:C%2E1.s4:enter": (Event.NEAR_PLANE, OUTLINE, NONE, False),
    "wn:A+B/nut~2.e3:exit": (Event.WINDOW, EDGE, NONE, True),
    "ex:A+B/nut~2.e3:C%2E1.s4": (Event.CROSSING, EDGE, OUTLINE, False),
    "jn:A+B/nut~2.e3:A+B/nut~2.f2+C%2E1.f10": (Event.JUNCTION, EDGE, CUT, False),
    "se:C%2E1.s4:end": (Event.LINE_END, OUTLINE, NONE, True),
    "lp:C%2E1.s4": (Event.LOOP, OUTLINE, NONE, False),
}


def keys_of(rows, along=None, visible=None, x=None):
    event, line, other, is_last = (list(column) for column in zip(*rows, strict=True))
    xyz = np.outer(x or [0] * len(rows), [1.0, 0, 0])
    arrays = EndpointArrays(
        xy=xyz[:, :2],
        xyz=xyz,
        event=np.array(event, np.int32),
        line=np.array(line, NAME),
        other=np.array(other, NAME),
        is_last=np.array(is_last),
        along=np.array(along or [0.0] * len(rows)),
        visible_count=len(rows) if visible is None else visible,
    )
    return keys.endpoint_keys(IDS, arrays)


def test_every_event_has_its_form():
    assert {row[0] for row in FORMS.values()} == set(Event)
    assert keys_of(list(FORMS.values())) == list(FORMS)


@pytest.mark.parametrize("key", FORMS)
def test_a_key_reads_back_and_is_explained(key):
    rows = {body: row for row, body in enumerate(IDS)}
    assert keys.parse_key(rows, f"{key}#12") == (*FORMS[key], 12)
    assert any(body in keys.describe(IDS, *FORMS[key]) for body in IDS)


def numbers(**arguments):
    rows = [(Event.OCCLUSION, EDGE, FACE, False)] * len(arguments["along"])
    return [key.partition("#")[2] for key in keys_of(rows, **arguments)]


def test_repeats_are_numbered_along_the_line():
    assert numbers(along=[0.9, 0.1, 0.5]) == ["3", "", "2"]


def test_hidden_endpoints_are_numbered_after_the_visible_ones():
    assert numbers(along=[0.9, 0.5, 0.7, 0.1], visible=2) == ["2", "", "4", "3"]


def test_a_tie_along_the_line_goes_by_place_and_not_by_row():
    assert numbers(along=[0.5, 0.5], x=[2, 1]) == ["2", ""]

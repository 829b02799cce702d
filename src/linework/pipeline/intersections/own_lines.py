"""The lines where a part passes through itself. They are found once, for all its bodies."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from linework.arrays import changes
from linework.pipeline.intersections.search import search
from linework.pipeline.kernels import Records, joined, numbers, records
from linework.pipeline.model.flatten import FlatModel
from linework.pipeline.model.part import Part
from linework.pipeline.tolerances import MERGE, TOUCH
from linework.pipeline.workspace import Workspace

_OWN_LINKS: WeakKeyDictionary[Part, Records] = WeakKeyDictionary()


def own_links(workspace: Workspace, model: FlatModel) -> Records:
    """The CutLinks of each body with itself, in the order of the bodies."""
    new = {part: body for body, part in enumerate(model.parts) if part not in _OWN_LINKS}
    if new:
        bodies = np.array(list(new.values()))
        # A mesh's rounding grows with its distance from its file's origin.
        centres = np.array([part.to_payload[:3, 3] for part in new])
        reach = np.linalg.norm(np.abs(centres) + 2 * model.half_sizes[bodies], axis=1)
        pairs = records("Pair", len(new), guest=bodies, host=bodies, touch=TOUCH * MERGE * reach)
        numbers(pairs["guest_to_host"], "rows")[:] = np.eye(3)
        # A polygon's long triangles would all have to be compared.
        found = search(workspace, model, pairs[~model.is_planar[bodies]])
        own = dict.fromkeys(new, records("CutLink", 0))
        for links in np.split(found, np.flatnonzero(changes(found["frame"])))[1:]:
            own[model.parts[links["frame"][0]]] = links.copy()
        _OWN_LINKS.update(own)

    crossed = {
        body: found for body, part in enumerate(model.parts) if len(found := _OWN_LINKS[part])
    }
    links = joined([records("CutLink", 0), *crossed.values()]).copy()
    body = np.repeat(list(crossed), [len(found) for found in crossed.values()])
    links["frame"] = links["name"]["body"] = links["name"]["other_body"] = body
    return links


def inherit_soundness(cut: Part, whole: Part) -> None:
    """What a section leaves of a part that does not pass through itself needs no search."""
    if whole in _OWN_LINKS and not len(_OWN_LINKS[whole]):
        _OWN_LINKS.setdefault(cut, _OWN_LINKS[whole])

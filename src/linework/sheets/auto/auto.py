"""`auto`, from the top: survey the part, choose its views, share out the needs, and find paper."""

from __future__ import annotations

import warnings
from collections.abc import Set

from linework.brep.features.features import Features
from linework.brep.features.holes import Hole
from linework.errors import LineworkWarning
from linework.sheets.annotations.figures import Girth
from linework.sheets.auto import paper
from linework.sheets.auto.axis import Axis
from linework.sheets.auto.faces import Faces
from linework.sheets.auto.needs import Needs
from linework.sheets.auto.projection import Projection
from linework.sheets.auto.round_things import RoundThings
from linework.sheets.auto.sizes import views_of
from linework.sheets.auto.trials import Trials
from linework.sheets.document import Document
from linework.sheets.views import View

MOST_FACES = 5000  # a part with more is a scan or a lattice, and gets only its overall sizes
MOST_NAMED = 5  # faces in the warning


def dimensioned(given: Document, *, with_iso: bool) -> Document:
    """A copy of a sheet, with the views and the dimensions that its part still needs."""
    document = given.copy()
    part, why_not = _the_part(document)
    needs = _with_views(document, part)
    view_of = views_of(document, needs.sizes)
    axes = [Axis(document, needs, axis, view_of) for axis in range(3)]
    used = {*given.views.values(), *view_of.values()}
    used |= {view for axis in axes for view in (axis.view_of_overall, *axis.by_view()) if view}
    if part and _drop_views(document, used):
        axes = [Axis(document, needs, axis, view_of) for axis in range(3)]

    best = paper.best_attempt(document, needs, view_of, axes)
    if with_iso and not any(view.is_pictorial for view in document.views.values()):
        best = paper.with_iso(best, needs)
    if part is None:
        ids = [body.id for body in document.studio.scene.bodies]
        message = f"only the overall sizes are dimensioned, since {why_not}"
    else:
        ids = [name for patch in best.left for name in patch.ids]
        named = ", ".join(ids[:MOST_NAMED]) + (", ..." if ids[MOST_NAMED:] else "")
        message = f"left undimensioned: {len(ids)} of {len(part.mesh.face_is_cap)} faces ({named})"
    if ids:
        warnings.warn(message, LineworkWarning, stacklevel=3)
    best.document.undimensioned = ids
    return best.document


def survey(document: Document, part: Features | None, called_out: Set[Hole]) -> Needs:
    """Each step takes its patches from those that the steps before it have left."""
    sized = {patch for annotation in document.annotations for patch in annotation.sized}
    needs = Needs(document.studio, document.style, part, sized)
    if part is not None:
        needs.done |= part.lettering
        needs.implied |= part.lettering
        placing = (own for own in document.annotations if own.circles or own.kind == "tag")
        placed = {patch for own in placing for patch in own.sized}
        round_things, faces = RoundThings(needs, part, placed), Faces(needs, part)
        round_things.holes(called_out)
        faces.pockets()
        round_things.rounds()
        faces.chamfers()
        faces.teeth()
        round_things.cones()
        faces.planes()
        faces.arcs(round_things.is_placed)
    return needs


def _the_part(document: Document) -> tuple[Features | None, str]:
    """Or the reason that there is none."""
    meshes = [body.shape.tessellation() for body in document.studio.scene.bodies]
    rows = [row for row, mesh in enumerate(meshes) if len(mesh.triangles)]
    if len(rows) > 1:
        return None, f"the model has {len(rows)} bodies; choose one with --only"
    if not rows or len(meshes[rows[0]].face_is_cap) > MOST_FACES:
        return None, f"the model has {f'over {MOST_FACES:,}' if rows else 'no'} faces"
    return document.studio.part(rows[0]), ""


def _with_views(document: Document, part: Features | None) -> Needs:
    """Adds the views. A hole that wanted a section and got none is called out after all."""
    called_out: set[Hole] = set()
    while True:
        needs = survey(document, part, called_out)
        trials = Trials(document, needs)
        chosen = trials.choose()
        pictures = [document.picture(own.view) for own in chosen]
        uncut = {
            hole
            for size, hole in needs.sectioned.items()
            if isinstance(size.figure, Girth) and not any(map(size.figure.side_on, pictures))
        }
        if not uncut:
            Projection(trials, chosen).add_views()
            return needs
        called_out |= uncut


def _drop_views(document: Document, used: set[View]) -> bool:
    """Those that came to have nothing on them, but for the main one. Whether there were any."""
    others = list(document.views.values())[1:]
    for view in reversed(others):
        if view in used and view.parent:
            used.add(view.parent)
    idle = [view.name for view in others if view not in used]
    for name in idle:
        del document.views[name]
    document.calls = [call for call in document.calls if call.keywords.get("name") not in idle]
    return bool(idle)

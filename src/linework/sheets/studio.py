"""The model of a sheet: its features, its true extremes, and its drawings, each made once."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from linework.arrays import Floats, Ints
from linework.assembly.assembly import Assembly
from linework.assembly.disassembly import Disassembly
from linework.assembly.dismantler import Dismantler
from linework.brep import Shape, Tessellation
from linework.brep.features.features import Features
from linework.brep.features.part import SAME, sides_beside
from linework.brep.features.reach import reach
from linework.brep.model import Model
from linework.drawing.drawing import Drawing
from linework.errors import LineworkError, LineworkWarning
from linework.geometry.vectors import diagonal
from linework.pipeline.backend_choice import backend_for
from linework.pipeline.model.section import cut_bodies
from linework.pipeline.renderer import Renderer
from linework.scene import Body, Camera, Scene, Section
from linework.scene.settings import Settings
from linework.sheets.cylinders import Cylinders, find_cylinders
from linework.sheets.views import View

# mm on paper that a curve may stray in a view with a scale of its own: a fifth of a thin line.
FINEST = 0.05
USUAL_FRAMES = 5  # for the choice of a back end


class Studio:
    def __init__(self, scene: Scene, settings: Settings) -> None:
        self.scene, self.time = scene, settings.get("time") or 0.0
        self.matrices, self.bounds = scene.matrices(self.time), scene.bounds(self.time)
        self.target: Floats = self.bounds.mean(axis=0)
        self.size = diagonal(self.bounds)
        self.slack = SAME * self.size
        # Beside solids, wires are construction lines, and no part of the size.
        self.wires: bool = (
            settings["wires"]
            if settings.get("wires") is not None
            else not any(len(body.shape.tessellation().triangles) for body in scene.bodies)
        )
        self._settings, self._dismantler = settings, Dismantler(scene)
        self._parts: dict[int, Features] = {}
        self._cylinders: dict[float, Cylinders] = {}
        self._reaches: dict[bytes, tuple[float, list[str]]] = {}
        self._renderers: dict[Hashable, Renderer] = {}
        self._drawings: dict[Hashable, Drawing] = {}
        self._doubts: dict[Drawing, list[warnings.WarningMessage]] = {}
        self._scenes: dict[Drawing, Scene] = {}
        self._meshes: dict[tuple[Scene, Section | None], list[Tessellation]] = {}

    @property
    def assembly(self) -> Assembly:
        return self._dismantler.assembly(self.time, self._settings.get("whole"))

    def disassembly(self, camera: Camera) -> Disassembly:
        given = self._settings.get("whole"), self._settings.get("pull")
        return self._dismantler.disassembly(camera, self.time, *given)

    def part(self, body: int | str) -> Features:
        row = self.scene.row(body) if isinstance(body, str) else body
        if row not in self._parts:
            own = self.scene.bodies[row]
            self._parts[row] = Features(own.shape.model, self.matrices[row], own.id)
        return self._parts[row]

    def cylinders(self, explode: float) -> Cylinders:
        if explode not in self._cylinders:
            matrices = self.scene.matrices(self.time, explode)
            self._cylinders[explode] = find_cylinders(self.scene, matrices)
        return self._cylinders[explode]

    def reach(self, direction: Floats) -> tuple[float, list[str]]:
        """The greatest height of the model along a unit vector, and the ids of what is there."""
        key = (direction + 0.0).tobytes()
        if key not in self._reaches:
            limits = (self.scene.body_bounds(self.time) * direction).max(axis=1).sum(axis=1)
            top, ids = -np.inf, []
            for row in np.argsort(-limits, kind="stable").tolist():
                body, matrix = self.scene.bodies[row], self.matrices[row]
                own = direction @ matrix[:3, :3]
                margin = body.shape.tessellation().tolerance if not body.shape.model.is_mesh else 0
                if limits[row] + margin * np.linalg.norm(own) <= top:
                    continue
                height, faces = reach(body.shape.model, own, wires=self.wires)
                if (height := height + float(direction @ matrix[:3, 3])) > top:
                    top, ids = height, [f"{body.id}.f{face}" for face in faces] or [body.id]
            self._reaches[key] = top, ids
        return self._reaches[key]

    def drawing(self, view: View, section: Section | None, scale: float | None) -> Drawing:
        """With a `scale`, the bodies are meshed finely enough for it."""
        apart = view.apart and view.apart.offsets.tobytes(), view.trails, view.balloons
        key = view.camera, section, view.hidden, view.explode, apart, scale
        if key not in self._drawings:
            renderer = self._renderer(view, scale)
            # A view that is only tried must not warn, so its warnings wait until it is used.
            with warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always")
                drawing = self._drawings[key] = renderer.render(
                    view.camera,
                    hidden=view.hidden,
                    facets=bool(self._settings.get("facets")),
                    tangent=self._settings.get("tangent") is not False,
                    wires=self.wires,
                    section=section,
                    time=self.time,
                    explode=view.explode,
                    disassemble=view.apart,
                    trails=view.trails,
                    balloons=view.balloons,
                    whole=self._settings.get("whole"),
                )
            self._doubts[drawing], self._scenes[drawing] = doubts, renderer.scene
        return self._drawings[key]

    def is_doubtful(self, drawing: Drawing) -> bool:
        return bool(self._doubts[drawing])

    def warn_of(self, drawing: Drawing) -> None:
        for doubt in self._doubts[drawing]:
            warnings.warn(doubt.message, stacklevel=2)

    def edge_faces(self, drawing: Drawing, body: int) -> Ints:
        """(e, 2) the faces beside each of a body's edges, those of the drawing's cut too."""
        scene, section = key = self._scenes[drawing], drawing.section
        if key not in self._meshes:
            meshes = [own.shape.tessellation() for own in scene.bodies]
            if section is not None:
                boxes = scene.body_bounds(self.time)
                meshes = cut_bodies(scene, meshes, self.matrices, boxes, section, {})[0]
            self._meshes[key] = meshes
        mesh = self._meshes[key][body]
        return np.append(mesh.triangle_face, -1)[sides_beside(mesh) // 3]

    def _renderer(self, view: View, scale: float | None) -> Renderer:
        finer = self._too_coarse(view, scale) if scale else {}
        key = tuple(finer.items())
        if key not in self._renderers:
            scene = self.scene
            if finer:
                bodies = (_remeshed(b, finer[b.id]) if b.id in finer else b for b in scene.bodies)
                scene = Scene(bodies, sources=scene.sources, limits=scene.limits)
                for body_id, move in self.scene.moves.items():
                    if any(body.id == body_id for body in scene.bodies):
                        scene.move(body_id, move)
            backend = backend_for(scene, self._settings, USUAL_FRAMES)
            self._renderers[key] = Renderer(scene, backend=backend)
        return self._renderers[key]

    def _too_coarse(self, view: View, scale: float) -> dict[str, float]:
        """The bodies in the view that need a finer mesh, and the tolerance for each."""
        found = {}
        for body, matrix, box in zip(
            self.scene.bodies, self.matrices, self.scene.body_bounds(self.time), strict=True
        ):
            model, needed = body.shape.model, FINEST / scale / np.linalg.norm(matrix[:3, :3], 2)
            is_in_sight = (
                view.circle is None
                or np.linalg.norm(view.axes[:2] @ (box.mean(axis=0) - view.circle.center))
                <= view.circle.radius + diagonal(box) / 2
            )
            is_coarse = (
                model.tessellation.tolerance > needed and model.tessellation.edge_is_curved.any()
            )
            if is_in_sight and is_coarse and not model.is_mesh:
                found[body.id] = float(needed)
        return found


def _remeshed(body: Body, tolerance: float) -> Body:
    old, fault = body.shape.model, "some of its faces are known only as triangles"
    if not old.tables.packed_surfaces.are(None).any():
        try:
            model = Model(old.tables, None, tolerance)
            before, after = (np.unique(own.tessellation.triangle_face) for own in (old, model))
            if len(before) == len(after):
                shape = Shape.of(model).located(body.shape.location)
                return replace(body, shape=shape.oriented(body.shape.orientation))
            fault = "a face could not be meshed"
        except LineworkError as error:
            fault = str(error)
    message = f"the curves of {body.id!r} may look coarse in an enlarged view: {fault}"
    warnings.warn(message, LineworkWarning, stacklevel=2)
    return body

"""The five phases, in order."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats
from linework.assembly.apart import Apart
from linework.compute import Buffer, Device, open_device
from linework.drawing.arrays import FacetArrays, Kind
from linework.drawing.drawing import Drawing
from linework.drawing.marks import Marks, Trails, balloons_on
from linework.errors import LineworkError, LineworkWarning
from linework.pipeline.arrangement.graph import Graph, compute_crossings, join_hidden
from linework.pipeline.arrangement.segments import Linework, apply_splits, download
from linework.pipeline.checks import doubts, flaw_count
from linework.pipeline.kernels import PROGRAM, numbers
from linework.pipeline.lines.lines import lines_of
from linework.pipeline.model.conics import edge_conics, silhouette_conics
from linework.pipeline.model.stage import Stage, Stager, compute_intersections
from linework.pipeline.view.project import PicturePlane, ProjectedModel, project
from linework.pipeline.view.rays import look
from linework.pipeline.view.trails import visible_trails
from linework.pipeline.visibility.bridges import with_bridges
from linework.pipeline.visibility.cells import filter_occluded_endpoints
from linework.pipeline.visibility.cull import compute_edges
from linework.pipeline.workspace import Workspace
from linework.scene import Camera, Scene, Section, Viewpoint
from linework.scene.settings import fraction_of
from linework.scene.values import number

if TYPE_CHECKING:
    from linework.assembly.dismantler import Dismantler


class Renderer:
    """Draws one scene from many cameras. What no camera changes is done once.

    It notices when a body is moved or a shape is modified. Threads may share one, and take turns.

    >>> import linework as lw
    >>> from linework import brep
    >>> renderer = lw.Renderer(lw.load(brep.box(10, 10, 10)))
    >>> len(renderer.render(lw.Camera(direction=(1, -1, 1))).edge_segments)
    9
    """

    _drawing_type = Drawing  # the public Renderer hands in a subclass that can write itself

    def __init__(self, scene: Scene, *, backend: str | Device = "auto") -> None:
        if not isinstance(scene, Scene):
            raise LineworkError(
                f"a Renderer needs a scene, not a {type(scene).__name__}; use linework.load"
            )
        if not scene.bodies:
            raise LineworkError("the scene has no body to draw")
        self.scene = scene
        self.device = backend if isinstance(backend, Device) else open_device(PROGRAM, backend)
        self.timed = False  # whether `timings` gets the seconds that each phase of a frame took
        self.timings: dict[str, float] = {}
        # Whether each phase's invariants are checked, which is slow and waits for the device.
        self.debug = os.environ.get("LINEWORK_DEBUG", "") not in ("", "0")
        self._lock = threading.RLock()
        self._workspace = Workspace(self.device, scene.limits)
        self._stager = Stager(self._workspace, scene)
        self._shown: ProjectedModel | None = None  # the last frame's, for picking
        compute_intersections(self._stager.stage(0.0, 0.0, None))

    @property
    def backend(self) -> str:
        """Where the kernels run: "cuda" or "cpu"."""
        return self.device.name

    def render(
        self,
        camera: Camera | None = None,
        *,
        hidden: bool = False,
        facets: bool = False,
        tangent: bool = True,
        wires: bool = True,
        section: Section | None = None,
        time: float = 0.0,
        explode: float = 0.0,
        disassemble: float | Apart | None = None,
        trails: bool = False,
        balloons: bool = False,
        pull: Mapping[str, Any] | None = None,
        whole: str | Iterable[str] | None = None,
    ) -> Drawing:
        """The scene as the camera sees it; isometric if there is none."""
        for name, value, kind in (("camera", camera, Camera), ("section", section, Section)):
            if value is not None and not isinstance(value, kind):
                raise LineworkError(f"{name} must be a linework.{kind.__name__}, not {value!r}")
        time = number(time, "time")
        omit = {
            kind for kind, is_drawn in ((Kind.TANGENT, tangent), (Kind.WIRE, wires)) if not is_drawn
        }
        camera = camera or Camera()
        with self._lock:
            apart = self._apart(disassemble, camera, time, whole, pull)
            items = self._dismantler.items(time, whole) if balloons else None
        if explode and apart and apart.offsets.any():
            raise LineworkError("--explode and --disassemble both move the parts; leave one out")
        with self._staging():
            timer = self.device.timer() if self.timed else None
            stage = self._stager.stage(time, explode, section, apart and apart.offsets)
            plane = PicturePlane(camera.resolve(stage.bounds), stage.bounds)
            found = self._run(stage, plane, omit, hidden, timer.lap if timer else _no_lap)
            self.timings = timer.seconds() if timer else {}
            marks = Marks(apart and apart.offsets, self._trails(apart, section) if trails else None)

        is_empty = not len(found.visible.kind)
        for message in (
            [_why_empty(plane, section)] if is_empty else doubts(found, self.scene.bodies)
        ):
            warnings.warn(message, LineworkWarning, stacklevel=2)
        drawing = self._drawing_type(
            viewpoint=plane.viewpoint,
            bodies=self.scene.bodies,
            tolerance=stage.model.tolerance,
            endpoints=found.endpoints,
            visible=found.visible,
            hidden=found.hidden,
            facets=partial(_facets, stage, plane.viewpoint, found),
            with_facets=facets,
            conics=partial(edge_conics, stage),
            silhouette_conics=partial(silhouette_conics, stage, plane.viewpoint),
            section=section,
            time=time,
            sources=self.scene.sources,
            marks=marks,
        )
        if items is not None:
            ids = [body.id for body in self.scene.bodies]
            drawing.marks = replace(marks, balloons=balloons_on(drawing.facet_arrays, items, ids))
        if facets:
            len(drawing.facets)  # they are traced when first asked for
        return drawing

    @cached_property
    def _dismantler(self) -> Dismantler:
        from linework.assembly.dismantler import Dismantler

        return Dismantler(self.scene)

    def _apart(
        self, disassemble: Any, camera: Camera, time: float, whole: Any, pull: Any
    ) -> Apart | None:
        """Films, sheets and manuals hand in an `Apart`, so that their frames agree."""
        if disassemble is None or disassemble is False or isinstance(disassemble, Apart):
            return disassemble or None
        if fraction := fraction_of(disassemble):
            return self._dismantler.disassembly(camera, time, whole, pull).at(fraction)
        return Apart(np.zeros((len(self.scene.bodies), 3)), np.empty((0, 2, 3)), np.empty(0, int))

    def _trails(self, apart: Apart | None, section: Section | None) -> Trails | None:
        """In the frame that was just run."""
        if not (apart and self._shown):
            return None
        return visible_trails(self._shown, apart.trails, apart.trail_body, section)

    @contextmanager
    def _staging(self) -> Iterator[None]:
        """Work that is cut short, as by Ctrl-C, may leave the stage half moved: it is made anew."""
        with self._lock:
            try:
                yield
            except BaseException:
                self._stager, self._shown = Stager(self._workspace, self.scene), None
                raise

    def _run(
        self,
        stage: Stage,
        plane: PicturePlane,
        omit: Set[Kind],
        hidden: bool,
        lap: Callable[[str], None],
    ) -> Linework:
        workspace = self._workspace
        self._shown = None
        stage.model.place(stage.placements)
        scene = self._shown = project(stage.model, plane)
        check = _checker(scene) if self.debug else _no_check
        lap("project")
        lines = lines_of(scene, compute_intersections(stage), omit)
        lap("compute_intersections")
        pieces = compute_edges(workspace, lines)
        check("compute_edges", pieces)
        lap("compute_edges")

        def finish(pieces: Buffer) -> tuple[Linework, Graph]:
            arrangement = compute_crossings(workspace, scene, pieces)
            check("compute_crossings", arrangement)
            lap("compute_crossings")
            cells = filter_occluded_endpoints(scene, arrangement)
            check("filter_occluded_endpoints", cells)
            lap("filter_occluded_endpoints")
            rest = join_hidden(workspace, lines, cells.graph) if hidden else None
            check("join_hidden", rest)
            lap("compute_crossings")  # the same work, for the hidden lines
            splits = apply_splits(workspace, lines, cells, rest)
            lap("apply_splits")
            found = download(self.device, splits)
            check("download", found)
            lap("download")
            return found, cells.graph

        found, graph = finish(pieces)
        if flaw_count(found) and (bridged := with_bridges(workspace, scene, pieces, graph)):
            return min(found, finish(bridged)[0], key=flaw_count)
        return found

    def pick(self, xy: ArrayLike) -> tuple[int, int, Floats] | None:
        """What the last drawing shows at a point: a row of the scene's bodies, a face, a normal."""
        with self._lock:
            if self._shown is None:
                return None
            sights = look(self._shown, np.reshape(xy, (1, 2)))
        body, face = int(sights["body"][0]), int(sights["face"][0])
        return None if body < 0 else (body, face, numbers(sights, "normal")[0])

    def intersecting_bodies(self, time: float = 0.0) -> list[tuple[str, str]]:
        """The ids of the pairs of bodies whose faces pass through each other."""
        with self._staging():
            stage = self._stager.stage(time, 0.0, None)
            compute_intersections(stage)
            bodies = self.scene.bodies
            return [(bodies[a].id, bodies[b].id) for a, b in stage.intersecting_bodies()]


def _facets(stage: Stage, viewpoint: Viewpoint, found: Linework) -> FacetArrays:
    from linework.pipeline.arrangement.facets import facets_of

    return facets_of(found, stage, viewpoint)


def _checker(scene: ProjectedModel) -> Callable[[str, object], None]:
    from linework.pipeline.invariants import Invariants

    return Invariants(scene).check


def _no_check(phase: str, result: object) -> None:
    pass


def _no_lap(phase: str) -> None:
    pass


def _why_empty(plane: PicturePlane, section: Section | None) -> str:
    if plane.viewpoint.window is not None:
        return "the drawing is empty: no line lies within --window, or the angle of --perspective"
    if section is not None:
        return "the drawing is empty: the section leaves nothing in sight"
    if plane.is_cut:
        return "the drawing is empty: no line lies in front of the eye and its near plane"
    return "the drawing is empty: the model has no line that shows from this direction"

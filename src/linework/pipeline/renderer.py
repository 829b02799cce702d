"""The five phases, in order."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Set
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from linework.arrays import Floats
from linework.compute import Device, open_device
from linework.drawing.arrays import EndpointArrays, FacetArrays, Kind, SegmentArrays
from linework.drawing.drawing import Drawing
from linework.errors import LineworkError, LineworkWarning
from linework.pipeline.edges.clip import compute_edges, filter_occluded_endpoints
from linework.pipeline.frame import Frame, Layer
from linework.pipeline.graph.crossings import compute_crossings
from linework.pipeline.graph.splits import apply_splits, download
from linework.pipeline.kernels import PROGRAM, numbers
from linework.pipeline.stage import Stage, Stager, compute_intersections
from linework.pipeline.view.look import label_facets, look
from linework.pipeline.view.project import Page, project
from linework.scene import Camera, Scene, Section
from linework.scene.values import number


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
        self._lock = threading.RLock()
        self._stager = Stager(self.device, scene)
        self._layers = [Layer(self.device, "visible"), Layer(self.device, "hidden")]
        self._frame: Frame | None = None  # the one whose scenery the device holds
        self._shown: tuple[Stage, Page] | None = None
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
    ) -> Drawing:
        """The scene as the camera sees it; isometric if there is none."""
        for name, value, kind in (("camera", camera, Camera), ("section", section, Section)):
            if value is not None and not isinstance(value, kind):
                raise LineworkError(f"{name} must be a linework.{kind.__name__}, not {value!r}")
        time = number(time, "time")
        omit = {
            kind for kind, is_drawn in ((Kind.TANGENT, tangent), (Kind.WIRE, wires)) if not is_drawn
        }
        with self._lock:
            timer = self.device.timer() if self.timed else None
            stage = self._stager.stage(time, explode, section)
            page = Page((camera or Camera()).resolve(stage.bounds), stage.bounds)
            layers = self._layers[: 2 if hidden else 1]
            endpoints, segments = self._run(
                stage, page, layers, omit, timer.lap if timer else _no_lap
            )
            self.timings = timer.seconds() if timer else {}
            self._shown = stage, page

        if not len(segments[0].kind):
            warnings.warn(_why_empty(page, section), LineworkWarning, stacklevel=2)
        closes_facets = tangent and not page.is_cut and page.viewpoint.window is None
        drawing = self._drawing_type(
            viewpoint=page.viewpoint,
            bodies=self.scene.bodies,
            tolerance=stage.model.tolerance,
            endpoints=endpoints,
            visible=segments[0],
            hidden=segments[1] if hidden else None,
            facets=partial(self._facets, stage, page, omit, segments[0] if closes_facets else None),
            with_facets=facets,
            conics=stage.conics,
            section=section,
            time=time,
        )
        if facets:
            len(drawing.facets)  # they are traced when first asked for
        return drawing

    def _run(
        self,
        stage: Stage,
        page: Page,
        layers: list[Layer],
        omit: Set[Kind],
        lap: Callable[[str], None],
        *,
        borders: bool = False,
    ) -> tuple[EndpointArrays, list[SegmentArrays]]:
        frame = self._project(stage, page)
        lap("project")
        intersections = compute_intersections(stage)
        lap("compute_intersections")
        compute_edges(frame, intersections, layers, omit=omit, borders=borders)
        lap("compute_edges")
        pieces = filter_occluded_endpoints(layers)
        lap("filter_occluded_endpoints")
        graphs = compute_crossings(frame, layers, pieces)
        lap("compute_crossings")
        splits = apply_splits(frame, intersections, graphs)
        lap("apply_splits")
        arrays = download(self.device, splits)
        lap("download")
        return arrays

    def pick(self, xy: ArrayLike) -> tuple[int, int, Floats] | None:
        """What the last drawing shows at a point: a row of the scene's bodies, a face, a normal."""
        with self._lock:
            if self._shown is None:
                return None
            sights = look(self._project(*self._shown), np.reshape(xy, (1, 2)))
        body, face = int(sights["body"][0]), int(sights["face"][0])
        return None if body < 0 else (body, face, numbers(sights, "normal")[0])

    def intersecting_bodies(self, time: float = 0.0) -> list[tuple[str, str]]:
        """The ids of the pairs of bodies whose faces pass through each other."""
        with self._lock:
            stage = self._stager.stage(time, 0.0, None)
            compute_intersections(stage)
            bodies = self.scene.bodies
            return [(bodies[a].id, bodies[b].id) for a, b in stage.intersections.body_pairs()]

    def _project(self, stage: Stage, page: Page) -> Frame:
        if self._frame is None or self._frame.page is not page:
            self._frame = None
            stage.model.place(stage.placements)
            view = page.view(self.device, stage.model.tolerance)
            scenery = project(stage.model, view)
            self._frame = Frame(self.device, stage.model, page, view, scenery, self.scene.limits)
        return self._frame

    def _facets(
        self, stage: Stage, page: Page, omit: Set[Kind], lines: SegmentArrays | None
    ) -> FacetArrays:
        """Without lines that close every facet, a graph is made that has all their borders."""
        from linework.pipeline.facets.tracing import trace_facets

        with self._lock:
            if lines is None:
                omit = omit - {Kind.TANGENT}
                _, (lines,) = self._run(stage, page, self._layers[:1], omit, _no_lap, borders=True)
            return trace_facets(lines, partial(label_facets, self._project(stage, page)))


def _no_lap(phase: str) -> None:
    pass


def _why_empty(page: Page, section: Section | None) -> str:
    if page.viewpoint.window is not None:
        return "the drawing is empty: no line lies within --window"
    if section is not None:
        return "the drawing is empty: the section leaves nothing in sight"
    if page.is_cut:
        return "the drawing is empty: no line lies in front of the eye and its near plane"
    return "the drawing is empty: the model has no line that shows from this direction"

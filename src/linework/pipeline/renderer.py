"""The five phases, in order."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Collection
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from linework.compute import Device, open_device
from linework.drawing.arrays import FacetArrays, Kind, SegmentArrays
from linework.drawing.drawing import Drawing
from linework.errors import LineworkError, LineworkWarning
from linework.pipeline.crossings import compute_crossings
from linework.pipeline.edges import compute_edges, filter_occluded_endpoints
from linework.pipeline.frame import Frame, Layer
from linework.pipeline.kernels import PROGRAM, Floats, numbers
from linework.pipeline.look import label_facets, look
from linework.pipeline.project import Page, project
from linework.pipeline.splits import apply_splits, download_endpoints, download_segments
from linework.pipeline.stage import Stage, Stager
from linework.scene import Camera, Scene, Section


class Renderer:
    """Draws one scene from many cameras. What no camera changes is done once.

    It notices when a body is moved or a shape is modified. Threads may share one, and take turns.

    >>> import linework as lw
    >>> from linework import brep
    >>> renderer = lw.Renderer(lw.load(brep.box(10, 10, 10)))
    >>> len(renderer.render(lw.Camera(direction=(1, -1, 1))).edge_segments)
    9
    """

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
        self._visible, self._hidden = Layer(self.device, "visible"), Layer(self.device, "hidden")
        self._frame: Frame | None = None  # the one whose scenery the device holds
        self._shown: tuple[Stage, Page] | None = None
        self._stager.stage(0.0, 0.0, None)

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
        omit = [
            kind for kind, is_drawn in ((Kind.TANGENT, tangent), (Kind.WIRE, wires)) if not is_drawn
        ]
        with self._lock:
            timer = self.device.timer() if self.timed else None
            lap = timer.lap if timer else _no_lap
            stage = self._stager.stage(time, explode, section)
            page = Page((camera or Camera()).resolve(stage.bounds), stage.bounds)
            frame = self._project(stage, page)
            lap("project")
            intersections = stage.intersections.update(stage.placements, page.touch)
            lap("compute_intersections")
            compute_edges(
                frame, intersections, self._visible, self._hidden if hidden else None, omit=omit
            )
            lap("compute_edges")
            pieces = filter_occluded_endpoints(self._visible.clipped)
            hidden_pieces = filter_occluded_endpoints(self._hidden.clipped) if hidden else None
            lap("filter_occluded_endpoints")
            graphs = [compute_crossings(frame, self._visible, pieces)]
            if hidden_pieces is not None:
                graphs.append(compute_crossings(frame, self._hidden, hidden_pieces, graphs[0]))
            lap("compute_crossings")
            splits = apply_splits(frame, intersections, graphs)
            lap("apply_splits")
            endpoints = download_endpoints(self.device, splits)
            segments = [download_segments(self.device, *layer) for layer in splits.layers]
            lap("download")
            self.timings = timer.seconds() if timer else {}
            self._shown = stage, page

            if not len(pieces):
                warnings.warn(_why_empty(page, section), LineworkWarning, stacklevel=2)
            is_closed = tangent and not page.is_cut and page.viewpoint.window is None
            drawing = Drawing(
                viewpoint=page.viewpoint,
                bodies=self.scene.bodies,
                tolerance=stage.model.tolerance,
                endpoints=endpoints,
                visible=segments[0],
                hidden=segments[1] if hidden else None,
                facets=partial(
                    self._facets,
                    stage,
                    page,
                    segments[0] if is_closed else None,
                    set(omit) - {Kind.TANGENT},
                ),
                with_facets=facets,
                conics=stage.conics,
                section=section,
                time=time,
            )
            if facets:
                len(drawing.facets)
            return drawing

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
            page = Page(Camera().resolve(stage.bounds), stage.bounds)
            stage.intersections.update(stage.placements, page.touch)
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
        self, stage: Stage, page: Page, borders: SegmentArrays | None, omit: Collection[Kind]
    ) -> FacetArrays:
        """Where the drawing's own lines do not close every facet, a graph is made that does."""
        from linework.pipeline.facets import trace_facets

        with self._lock:
            frame = self._project(stage, page)
            if borders is None:
                intersections = stage.intersections.update(stage.placements, page.touch)
                compute_edges(frame, intersections, self._visible, None, omit=omit, borders=True)
                pieces = filter_occluded_endpoints(self._visible.clipped)
                splits = apply_splits(
                    frame, intersections, [compute_crossings(frame, self._visible, pieces)]
                )
                borders = download_segments(self.device, *splits.layers[0])
            return trace_facets(borders, partial(label_facets, frame))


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

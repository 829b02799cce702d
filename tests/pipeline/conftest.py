import json

import pytest
from box_oracle import BoxOracle
from box_truth import Numbering
from curved_oracle import CurvedOracle
from graph_rules import graph_faults
from ink import visible
from mesh_oracle import MeshOracle
from random_scenes import AXIS_VIEWS
from solids import box, scene_text
from stl_parts import stl_bytes

import linework as lw


class Easel:
    """Draws scenes from their text, and checks the JSON. A failure shows the last scene."""

    def __init__(self, folder, numbering=None):
        self.folder, self.numbering, self.text, self.scene = folder, numbering, "", None

    def load(self, text):
        self.text = text
        path = self.folder / "scene.toml"
        path.write_text(text)
        self.scene = lw.load(path)
        return self.scene

    def draw(self, solids, camera=None, **options):
        """`solids` may also be the [[body]] tables of a scene file."""
        table = {"hidden": True, "facets": True} | (camera or {}) | options
        text = (
            solids + scene_text([], table) if isinstance(solids, str) else scene_text(solids, table)
        )
        try:
            return json.loads(json.dumps(lw.draw(self.load(text)).to_dict(), allow_nan=False))
        except Exception as error:
            error.add_note(f"The scene file:\n\n{text}")
            raise

    def sound(self, solids, camera=None, *, closed=True, **options):
        """A drawing that keeps the rules of the graph."""
        drawing = self.draw(solids, camera, **options)
        self.expect_none(graph_faults(drawing, closed=closed))
        return drawing

    def boxes(self, boxes, camera=None, *, closed=True, **options):
        """A drawing of boxes that the oracle agrees with."""
        drawing = self.sound(boxes, camera, closed=closed, **options)
        self.expect_none(BoxOracle(boxes, drawing, self.numbering()).faults())
        return drawing

    def curved(self, solids, camera=None, **options):
        """A drawing of any primitives that the oracle agrees with."""
        drawing = self.draw(solids, camera, **options)
        oracle = CurvedOracle(solids, drawing, self.scene)
        # From inside a ball, say, no line is in sight. The oracle knows whether one should be.
        broken = graph_faults(drawing, size=oracle.size) if visible(drawing) else []
        self.expect_none(broken + oracle.faults())
        return drawing

    def mesh(self, corners, camera=None, **options):
        """A drawing of (n, 3, 3) triangles, from a binary STL file, that the oracle agrees with."""
        path = self.folder / "mesh.stl"
        path.write_bytes(stl_bytes(corners))
        text = f'[[body]]\nname = "MESH"\nfile = "{path.as_posix()}"\n'
        drawing = self.draw(text, camera, **options)
        self.expect_none(graph_faults(drawing) + MeshOracle(corners, drawing).faults())
        return drawing

    def expect_none(self, faults):
        if faults := list(faults):
            listing = "\n".join(map(str, faults[:12]))
            pytest.fail(
                f"{len(faults)} faults:\n{listing}\n\nThe scene file:\n\n{self.text}", pytrace=False
            )


@pytest.fixture(scope="session")
def numbering(tmp_path_factory):
    easel, cube = Easel(tmp_path_factory.mktemp("cube")), [box("A", (1, 1, 1))]
    return Numbering([easel.draw(cube, view=view) for view in AXIS_VIEWS])


@pytest.fixture
def easel(tmp_path, request):
    return Easel(tmp_path, lambda: request.getfixturevalue("numbering"))

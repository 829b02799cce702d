"""The trees on the page hold all that is under them, and little else."""

import numpy as np
import pytest

import linework as lw
from linework import brep
from linework.pipeline.arrangement.piece_tree import piece_tree
from linework.pipeline.kernels import numbers
from linework.pipeline.lines.lines import lines_of
from linework.pipeline.visibility.cull import compute_edges
from linework.scene.transforms import placement


def star(spikes):
    turn = np.arange(2 * spikes) * np.pi / spikes
    radius = np.resize([100, 60], len(turn))
    return lw.load(brep.extrude(np.c_[radius * np.cos(turn), radius * np.sin(turn)], 0.01))


def rings():
    spots = [placement(rotate=(40 * i, 25 * i, 0), at=(15 * i, 0, 0)) for i in range(3)]
    ring = brep.torus(10, 3, tolerance=0.3)
    return lw.load(*(ring.moved(brep.Location.from_matrix(at)) for at in spots))


def triangle_tree(scene, camera):
    """The nodes, and the corners of the triangles that can hide something, with their leaves."""
    renderer = lw.Renderer(scene, backend="cpu")
    renderer.render(camera)
    shown = renderer._shown.struct.values
    nodes, leaves = (renderer.device.download(shown[name]) for name in ("nodes", "leaves"))
    leaf, lane = np.nonzero(leaves["tested"][:, None] >> np.arange(8) & 1)
    corners = np.stack([leaves[axis][leaf, :, lane] for axis in "xy"], axis=2)
    return nodes, corners.astype(float), leaf


def tree_of_pieces(scene, camera):
    """The same for the pieces' ends."""
    renderer = lw.Renderer(scene, backend="cpu")
    renderer.render(camera)
    device, shown = renderer.device, renderer._shown
    pieces = compute_edges(renderer._workspace, lines_of(shown, device.empty(0, "CutLink"), ()))
    nodes = piece_tree(shown, "tested", pieces, for_paths=True).values["nodes"]
    ends = numbers(device.download(pieces)["curve"], "end")[..., :2]
    return device.download(nodes), ends, np.arange(len(ends))


def walk(nodes, points):
    """The pairs of a point and a leaf that it reaches, and the number of nodes on the way."""
    point, row, found, visits = np.arange(len(points)), np.full(len(points), len(nodes) - 1), [], 0
    while len(row):
        node, at, visits = nodes.take(row), points[point, :, None], visits + len(row)
        in_box = ((node["low"] <= at) & (at <= node["high"])).all(axis=1)
        in_slab = abs((node["across"] * at).sum(axis=1) - node["middle"]) <= node["half_width"]
        which, lane = np.nonzero(in_box & in_slab)
        point, row = point[which], node["child"][which, lane]
        found += zip(point[row < 0].tolist(), (~row[row < 0]).tolist(), strict=True)
        point, row = point[row >= 0], row[row >= 0]
    return set(found), visits


@pytest.mark.parametrize("tree", [triangle_tree, tree_of_pieces])
@pytest.mark.parametrize(
    "camera",
    [lw.Camera((3, -5, 2)), lw.Camera.named("top"), lw.Camera(eye=(25, -20, 9), near=22)],
    ids=["slanting", "top", "near"],
)
@pytest.mark.parametrize("scene", [lambda: star(100), rings], ids=["star", "rings"])
def test_every_corner_leads_to_its_own_leaf(scene, camera, tree):
    nodes, corners, leaf = tree(scene(), camera)
    found, _ = walk(nodes, corners.reshape(-1, 2))
    assert found >= set(enumerate(leaf.repeat(corners.shape[1]).tolist())) != set()


@pytest.mark.parametrize("tree", [triangle_tree, tree_of_pieces])
def test_a_walk_through_a_fan_hardly_grows_with_it(tree):
    def visits(spikes):
        nodes, _, _ = tree(star(spikes), lw.Camera((1, -2, 5)))
        spots = np.random.default_rng(0).uniform(-90, 90, (500, 2))
        return walk(nodes, spots)[1]

    assert visits(1600) < 2 * visits(200)

"""Meshes in many pieces, soups, and outlines that are too dense for their triangles."""

import warnings

import numpy as np
import pytest
from brep_measures import corners

import linework as lw
from linework import brep
from linework.brep import EdgeKind, from_triangles, split_components
from linework.brep.build.meshes import bodies_of
from linework.brep.from_mesh import cleaning

CUBE = corners(brep.cube(2).tessellation())
TRIANGLE = np.array([[[0.0, 0, 0], [1, 0, 0], [0, 1, 0]]])
T_JUNCTION = np.array(
    [
        [[0, 0, 0], [2, 0, 0], [1, 1, 0]],
        [[0, 0, 0], [1, -1, 0], [1, 0, 0]],
        [[1, 0, 0], [1, -1, 0], [2, 0, 0]],
    ]
)


def write_obj(path, triangles, before=lambda n: ""):
    lines = (
        before(n) + "".join(f"v {x} {y} {z}\n" for x, y, z in triangle) + "f -3 -2 -1\n"
        for n, triangle in enumerate(triangles)
    )
    path.write_text("".join(lines))
    return path


def length_of(polyline):
    return np.linalg.norm(np.diff(polyline, axis=0), axis=1).sum()


def test_pieces_that_are_made_together_are_what_each_would_be_alone():
    flipped = np.concatenate([CUBE[:1, ::-1], CUBE[1:]])
    groups = [
        np.concatenate([CUBE * 3, CUBE[:, ::-1], T_JUNCTION + 9, TRIANGLE * 1e-3 - 9]),
        np.concatenate([flipped * 0.5, flipped[:1] * 0.5, TRIANGLE * [1, 0, 0] + 0.5]),  # no void
        TRIANGLE * [1, 0, 0],  # no area
        np.concatenate([CUBE * 3, CUBE * 3 + [6, 0, 0], T_JUNCTION + 9]),
    ]
    order = np.random.default_rng(0).permutation(sum(map(len, groups)))
    labels = np.repeat(np.arange(4), [len(group) for group in groups])[order]
    points = np.concatenate(groups)[order].reshape(-1, 3)
    triangles = np.arange(len(points)).reshape(-1, 3)

    together = bodies_of(points, triangles, labels, crease=30)
    alone = [
        (label, from_triangles(*piece))
        for label in (0, 1, 3)
        for piece in split_components(points, triangles[labels == label])
    ]
    assert [label for label, _ in together] == [0, 0, 0, 1, 3, 3, 3]
    for (_, ours), (_, theirs) in zip(together, alone, strict=True):
        np.testing.assert_equal(vars(ours.tessellation()), vars(theirs.tessellation()))
        np.testing.assert_equal(ours.model.repairs, theirs.model.repairs)
    assert {name for _, shape in together for name in shape.model.repairs} == {
        "flipped_triangle",
        "doubled_triangle",
        "degenerate_triangle",
        "t_junction",
    }


@pytest.mark.parametrize("keyword", ["#", "g", "o"])
def test_a_file_is_repaired_in_two_passes_however_many_pieces_it_has(
    keyword, tmp_path, monkeypatch
):
    passes, mended = [], cleaning._mended
    monkeypatch.setattr(cleaning, "_mended", lambda *given: passes.append(1) or mended(*given))
    triangles = TRIANGLE + 2 * np.arange(200)[:, None, None]
    path = write_obj(tmp_path / "loose.obj", triangles, lambda n: f"{keyword} piece{n}\n")
    assert (len(lw.load(path).bodies), len(passes)) == (200, 2)


def test_a_soup_whose_corners_miss_is_named_and_keeps_its_ids(tmp_path):
    soup = CUBE + np.random.default_rng(0).uniform(-1e-3, 1e-3, CUBE.shape)
    with pytest.warns(lw.LineworkWarning, match=r"cube\.obj: it is a soup .* up to 0\.00\d+ mm"):
        scene = lw.load(write_obj(tmp_path / "cube.obj", soup))
    assert {body.id for body in scene.bodies} == set(map(str, range(12)))


@pytest.mark.parametrize(
    "other", [TRIANGLE[:, ::-1] + [0, 0, 1e-3], [1.1, 1.1, 0] - TRIANGLE], ids=["wall", "tiles"]
)
def test_sheets_that_lie_close_on_purpose_are_no_soup(other, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(lw.load(write_obj(tmp_path / "two.obj", [*TRIANGLE, *other])).bodies) == 2


@pytest.mark.parametrize(("outline", "count", "tilt"), [("disc", 20000, 0), ("comb", 3000, 0.6)])
def test_a_dense_polygon_stays_one_face_with_its_own_border(outline, count, tilt, tmp_path):
    n = np.arange(count)
    if outline == "disc":
        x, y = 100 * np.cos(n * 2 * np.pi / len(n)), 100 * np.sin(n * 2 * np.pi / len(n))
    else:
        x, y = np.append(n // 2, [n[-1] // 2, 0]), np.append(10 * ((n + 1) // 2 % 2) + 1, [0, 0])
    tilted = np.column_stack([x, np.cos(tilt) * y, np.sin(tilt) * y])
    path = tmp_path / "polygon.obj"
    path.write_text(
        "".join("v {:.6f} {:.6f} {:.6f}\n".format(*point) for point in tilted)
        + f"f {' '.join(map(str, range(1, len(x) + 1)))}\n"
    )
    (body,) = lw.load(path).bodies
    mesh = body.shape.tessellation()
    assert len(mesh.face_is_cap) == 1 and (mesh.edge_kind == EdgeKind.BOUNDARY).all()
    border = sum(length_of(mesh.polyline(edge)) for edge in range(len(mesh.edge_kind)))
    assert border == pytest.approx(length_of(np.vstack([tilted, tilted[0]])), rel=1e-6)


def test_long_slanting_sides_are_compared_only_with_points_near_them():
    turn = np.arange(2000) * 2 * np.pi / 2000
    ring = np.c_[np.cos(turn), np.sin(turn), np.zeros_like(turn)]
    chords = np.stack([ring, np.roll(ring, 900, axis=0)])
    rows, found = cleaning.near_segments(ring, chords, np.full(2000, 1e-6), lambda a, _: a >= 0)
    assert set((rows - found) % 2000) == {0, 900}
    assert len(rows) == 2 * 2000


def test_a_side_is_searched_for_junctions_once_while_no_new_point_comes_loose(monkeypatch):
    searched, search = [], cleaning.near_segments

    def counting(points, ends, *rest):
        searched.extend([ends.shape[1]] * (len(ends) == 2))
        return search(points, ends, *rest)

    monkeypatch.setattr(cleaning, "near_segments", counting)
    points, triangles = np.unique(T_JUNCTION.reshape(-1, 3), axis=0, return_inverse=True)
    mesh = from_triangles(points, triangles.reshape(-1, 3)).tessellation()
    assert len(mesh.triangles) == 4
    assert searched == [7, 0]

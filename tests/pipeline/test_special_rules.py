"""Each special rule of the pipeline, on a scene that is drawn wrongly without it.

A docstring starts with the function that has the rule. Most scenes are what was left of a random
one once bodies and digits had been taken away, so their numbers matter to the last place. A change
to the mesher can move a scene off its rule: take the rule out to see that its test still fails.
"""

from dataclasses import replace
from pathlib import Path

import hard_scenes as hard
import ink
import numpy as np
import pytest
from graph_rules import graph_faults
from random_scenes import generator
from sabotage import after
from solids import ball, box, cone, frame, pipe, ring, rod, scene_text
from stl_parts import triangles

import linework as lw
from linework import brep
from linework.brep.model import Model
from linework.geometry import Circle, NurbsCurve, NurbsSurface, Plane
from linework.pipeline.kernels import PROGRAM, numbers

pytestmark = pytest.mark.filterwarnings("error::linework.LineworkWarning")
allows_repairs = pytest.mark.filterwarnings("ignore:(?!.*on the page):linework.LineworkWarning")
allows_thin_walls = pytest.mark.filterwarnings("ignore:.*bounds a wall of:linework.LineworkWarning")

GEARBOX = Path(__file__).parents[2] / "scenes" / "gearbox.toml"


def seeded(kind, seed):
    """The solids and the camera of a seed of a family that poses itself."""
    return kind(generator(kind.__name__, seed))


def drawn(shapes, direction):
    """A drawing of built shapes that keeps the rules of the graph."""
    camera = lw.Camera(direction)
    drawing = lw.Renderer(lw.load(*shapes)).render(camera, hidden=True, facets=True).to_dict()
    assert graph_faults(drawing) == []
    return drawing


def farthest(points, drawing, segments):
    """How far from some segments the picture of any of these points of the model is."""
    return ink.distances(ink.Lens(drawing["camera"]).project(points), ink.pieces(segments)).max()


def mesh_of(corners):
    return brep.from_triangles(corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3))


def shaken(points, seed, by):
    return points + np.random.default_rng(seed).normal(size=points.shape) * by


def bush_points(sides, bore):
    """(ring, side, 3). The mouth of its bore is filleted, down to the radius 5 at z = 9."""
    r, z = np.array([[9, 0], [9, 10], [6, 10], [5.5, 9.85], [5.15, 9.5], [5, 9], *bore]).T[
        ..., None
    ]
    angle = np.arange(sides) * 2 * np.pi / sides
    return np.stack([r * np.cos(angle), r * np.sin(angle), z + 0 * angle], axis=-1)


def mesh_of_rings(a):
    b = np.roll(a, -1, axis=1)
    c, d = np.roll(b, -1, axis=0), np.roll(a, -1, axis=0)
    return mesh_of(np.concatenate([np.stack([a, b, c], axis=2), np.stack([a, c, d], axis=2)]))


def hoop(radius, start):
    """A circle of wire about Z."""
    builder, x = brep.Builder(), np.divide(start, np.linalg.norm(start))
    builder.edge(None, None, Circle([0, 0, 0], x, np.cross((0, 0, 1), x), radius))
    return builder.build()


def letter(outline, height, tolerance):
    """A quadratic spline, closed by a line and raised; and points along its two curved rims."""
    builder = brep.Builder()
    knots = [0, 0, *np.linspace(0, 1, len(outline) - 1), 1, 1]
    low, high = (np.array([[x, y, z] for x, y in outline], float) for z in (0, height))
    curves = [NurbsCurve(2, knots, points) for points in (low, high)]
    a, b, c, d = map(builder.vertex, (low[0], low[-1], high[0], high[-1]))
    foot, top = builder.edge(a, b, curves[0]), builder.edge(c, d, curves[1])
    ba, dc, ac, bd = (builder.line(*ends) for ends in ((b, a), (d, c), (a, c), (b, d)))
    wall = NurbsSurface(2, 1, knots, [0, 0, 1, 1], np.stack([low, high], axis=1))
    back = Plane(low[-1], low[0] - low[-1], [0, 0, 1])
    faces = [
        builder.face(wall, [[(foot, True), (bd, True), (top, False), (ac, False)]]),
        builder.face(back, [[(ba, True), (ac, True), (dc, False), (bd, False)]]),
        builder.face(Plane([0, 0, 0]), [[(ba, False), (foot, False)]], True),
        builder.face(Plane([0, 0, height]), [[(top, True), (dc, True)]]),
    ]
    builder.solid([builder.shell(faces)])
    rims = np.concatenate([curve.evaluate(np.linspace(0, 1, 300)) for curve in curves])
    return builder.build(tolerance=tolerance), rims


def pile(count, step):
    """Discs one behind another, whose radii are shuffled multiples of a step above 10."""
    return [
        rod(f"D{n}", 10 + n * 5 % count * step, 0.5, (0, 0, -n), (0, 0, 7 * n))
        for n in range(count)
    ]


@pytest.fixture
def stops_of_pile(easel, monkeypatch):
    """The size of the arrangement for discs of these radii, one behind another."""
    graphs = []
    after(monkeypatch, "compute_crossings", graphs.append)

    def count(radii):
        discs = [rod(f"D{n}", r, 0.5, (0, 0, -n), (0, 0, 7 * n)) for n, r in enumerate(radii)]
        drawing = easel.sound(discs, view="top", hidden=False)
        assert ink.length(ink.visible(drawing)) == pytest.approx(20 * np.pi, rel=1e-3)
        return graphs[-1].stop_count

    return count


@pytest.fixture(scope="module")
def gearbox():
    return lw.Renderer(lw.load(GEARBOX, tolerance=0.3))


# The model


def test_a_normal_that_points_into_the_body_makes_no_silhouette():
    """upright. The normals at one point of a rod's rim are reversed, as at a spline's fold."""
    mesh = brep.cylinder(7, 10).tessellation()
    normals = mesh.normals.copy()
    normals[mesh.triangles == np.argmax(mesh.points @ [0.2, -1, 0.1])] *= -1
    folded = brep.Shape.of(Model(None, replace(mesh, normals=normals)))
    found, wanted = (drawn([shape], (1, -1, 1)) for shape in (folded, brep.cylinder(7, 10)))
    assert len(found["facets"]) == 2
    assert ink.length(ink.visible(found)) == pytest.approx(
        ink.length(ink.visible(wanted)), rel=1e-3
    )


def test_a_tight_bend_in_a_spline_does_not_merge_the_rims_of_a_low_letter():
    """set_errors: no link is taken to be farther from its chord than the tolerance."""
    outline = [[4, 0], [2, 1], [1, 2], [2, 9], [-2, 9], [-4, 5], [-7, 3], [-6, 0]]
    shape, rims = letter(outline, height=0.08, tolerance=0.02)
    drawing = drawn([shape], (1, 2, 2))
    # One tolerance is for the chords, and one for giving way.
    assert farthest(rims, drawing, ink.all_segments(drawing)) < 2 * 0.02


# Intersection lines


def test_the_lines_between_equal_pipes_cross_where_the_pipes_are_tangent(easel):
    """true_end, by has_tangency_near. The triangles' cut turns aside before it gets there."""
    solids = [rod("A", 3, 20, (0, 0, 0), (0, 0, 7)), rod("B", 3, 20, (0, 0, 0), (90, 11, 0))]
    drawing = easel.curved(solids, view="iso")
    lines = ink.pieces(drawing["intersection_segments"], "xyz")
    assert ink.distances([3, 0, 0], lines) < 1e-4


def test_a_mesh_that_meets_a_plane_just_along_its_sides_has_a_line_there():
    """reaches, by passes_along. The ball is sunk to its equator."""
    half_sunk = mesh_of(np.add(triangles(brep.sphere(7, tolerance=0.1)), (0, 0, 2)))
    drawing = drawn([half_sunk, brep.box(30, 30, 4)], (0, 0.2, 1))
    lines = [segment for segment in ink.all_segments(drawing) if "faces" in segment]
    assert len(drawing["facets"]) == 3
    assert ink.length(lines) > 7 * np.pi * 0.95


# Edges and silhouettes


def test_an_intersection_line_shows_where_its_face_turns_to_the_eye_within_one_link(easel):
    """may_turn_twice."""
    solids = [
        ring("A", 8, 0.49),
        box("B", (14.56, 9.86, 13.81), (4.73, 0.64, -1.51), (42.7, -50.55, -142.46)),
    ]
    easel.curved(solids, {"from": (-10, 0, 0)})


def test_a_pin_that_cuts_a_little_into_a_wall_has_a_line_there(easel):
    """cut_of, by IS_IN_THE_OPEN."""
    solids = [
        frame("PLATE", 9.46534, 5.97361, 5.95356, (0, 0, 0), (-106.50395, 75.87007, 19.43241)),
        rod("PIN", 5.97361, 9.5257, (-2.72122, 3.86761, -0.36089), (-97.51768, 57.9897, 29.07813)),
    ]
    easel.curved(solids, {"view": "right"})


def test_a_mesh_bore_keeps_its_outline_where_its_wall_is_edge_on():
    """is_front. The wall faces the eye by a rounding error, and then leans back by 1e-4."""
    points = bush_points(24, [[5 - 1e-10, 6], [5 + 6e-4, 0]])
    drawing = drawn([mesh_of_rings(points)], (0, 0, 1))
    assert farthest(points[5], drawing, ink.visible(drawing)) < 1e-3


def test_silhouettes_of_a_plain_mesh_within_its_tolerance_are_one_stroke():
    """along_sides gives them an allowance. The farther ball is larger by 0.002 mm."""
    near = triangles(brep.sphere(7, tolerance=0.1))
    drawing = drawn([mesh_of(np.concatenate([near, near * 1.0003 + (0, 20, 0)]))], (0, -1, 0))
    assert ink.length(ink.all_segments(drawing)) == pytest.approx(14 * np.pi, rel=0.01)
    assert len(drawing["facets"]) == 1


@pytest.mark.parametrize("azimuth", [40, 58, 130])
def test_a_rim_on_the_equator_of_a_torus_is_not_hidden_by_it(easel, azimuth):
    """hide_behind, by is_on_surface."""
    around, rise = np.radians([azimuth, -3.5])
    direction = np.cos(around), np.sin(around), np.tan(rise)
    drawing = easel.draw([cone("A", 5, 0, 8), ring("B", 4, 1, (0, 0, -4))], {"from": direction})
    assert ink.length(s for s in ink.visible(drawing) if s["kind"] == "sharp") > 9.9


def test_a_thin_ellipse_is_drawn_to_its_tips():
    """apex_of. No point of the circle's polyline is at either tip."""
    drawing = drawn([hoop(10, (1, 0.02, 0))], (0, -1, 0.003))
    assert np.ptp(ink.pieces(ink.visible(drawing))[..., 0]) == pytest.approx(20, abs=1e-4)


# Close to the eye


def test_the_large_error_beside_the_eye_does_not_spread_along_a_line(easel):
    """next_halving."""
    solid = ring("ALPHA", 7.792, 3.016, (-4.132, 0.783, -3.063), (307.36, 243.199, 62.255))
    easel.curved([solid], {"eye": (-3.796, 7.446, 2.37), "target": (0.214, 11.508, 0.349)})


def test_a_line_beside_the_eye_is_moved_by_no_more_than_its_tolerance(easel):
    """each_piece caps a piece's error on the page."""
    solid = ring("ALPHA", 8, 3, (-4, 1, -3), (307, 243, 62))
    easel.curved([solid], {"eye": (-4.2, 6.9, 1.7), "target": (0, 12, 0)})


def test_a_hidden_edge_far_out_in_a_wide_view_is_not_left_in_doubt(easel):
    """widening: a band grows as its line moves sideways, not as it moves outward."""
    solids = [
        rod("ALPHA", 8.077, 20.686, (-1.57, 3.681, 1.05), (120.081, 70.631, 102.009), True),
        rod("DELTA", 8.609, 17.632, (-2.387, -2.636, 2.181), (95.581, 84.341, 324.252)),
    ]
    easel.curved(solids, {"eye": (8.559, 1.026, 0.114), "target": (4.264, -4.738, 6.441)})


def test_lines_end_on_the_cut_that_the_near_plane_makes_in_a_curved_face(easel):
    """outline_near_plane gives the border the mesh_error of its face."""
    solids = [
        cone("ALPHA", 7, 3, 17, (-2, 3, 4), (323, 257, 88), True),
        ring("BETA", 7, 3, (3, 1, 0), (218, 180, 255)),
    ]
    easel.curved(solids, {"eye": (-9, -2, 4), "target": (-4, -7, 10)})


def test_an_arc_that_dips_behind_the_eye_between_its_points_stays_in_place(easel):
    """keep_beyond_near_plane draws it as its chord."""
    solid = rod("A", 10, 4, (0, 0, -2), (0, 0, 2))
    easel.curved([solid], {"eye": (9.998, 0, 0.002), "target": (0, 0, 0.002), "near": 0.001})


def test_an_edge_behind_a_fold_of_its_own_face_gets_no_slack(easel):
    """hide_behind. The near plane opens the cone, whose rim then passes behind its wall."""
    solid = cone("A", 7.39, 0, 21.202, (-1.56, 4.797, -1.497), (297.223, 336.452, 100.374))
    easel.curved([solid], {"eye": (-14.67, -0.45, 14.24), "target": (0, 0, 0), "near": 28.529})


def test_a_curved_intersection_line_closes_its_facet_at_the_near_plane(easel):
    """join_near_cut."""
    solids = [
        ring("ALPHA", 7.18, 3.18, (3.78, 1.1, 3), (293.11, 220.44, 258.73)),
        ring("BETA", 8.32, 1.83, (-3.61, 3.01, -2.48), (215.49, 34.26, 40.35)),
    ]
    easel.curved(solids, {"eye": (4.56, -6.68, -3.86), "target": (10.01, 0.1, -1.84), "near": 2.81})


# Ink that is laid once


def test_the_rims_of_a_low_letter_stay_two_lines_whatever_their_errors():
    """runs_along caps the sum of two errors."""
    outline = [[5, 0], [2, 2], [2, 5], [-2, 7], [-2, 1], [-9, 0]]
    shape, rims = letter(outline, height=0.3, tolerance=0.1)
    drawing = drawn([shape], (1, 2, 2))
    assert farthest(rims, drawing, ink.all_segments(drawing)) < 2 * 0.1


def test_curves_that_touch_at_an_end_get_no_second_junction_beside_it(easel):
    """each_crossing, where they touch within the merge distance of an end."""
    solids = hard.ball_ends_a_rod(generator("ball_ends_a_rod", 39))
    assert len(ink.visible(easel.curved(*hard.posed(generator("pose", 39), solids)))) == 8


def test_a_circle_that_only_touches_another_does_not_give_way_to_it(easel):
    """runs_along, by stay_together."""
    solids = [rod("A", 10, 4), rod("B", 9, 4, (1, 0, 4), (0, 0, 2))]
    drawing = easel.curved(solids, view="top")
    assert ink.length(ink.visible(drawing)) == pytest.approx(2 * np.pi * (10 + 9), rel=1e-3)


def test_straight_lines_that_cross_at_a_glance_share_a_stretch():
    """runs_along, by GLANCING. Over 0.4 mm these are within half the merge distance."""
    wires = [brep.polyline([[-10, y, -z], [10, y, z]]) for y, z in ((0, 0), (-1, 1e-3))]
    assert 39 < ink.length(ink.all_segments(drawn(wires, (0, -1, 0)))) < 39.6


def test_a_line_that_ends_between_a_curve_and_its_chord_does_not_cross_it():
    """conform_paths leads the curve around that end."""
    headings = [np.array([np.cos(angle), np.sin(angle), 0]) for angle in range(1, 6)]
    spokes = [brep.polyline([5 * heading, 9.999 * heading]) for heading in headings]
    drawing = drawn([hoop(10, (1, 0, 0)), *spokes], (0, 0, 1))
    assert len(ink.visible(drawing)) == 6


def test_pieces_that_only_share_an_end_weld_it_to_one_place():
    """weld_stops. The long wire gives each of the others a merge distance of its own."""
    corner = [0, 0.001, 0]
    wires = [
        [[-3, 11, 0], corner],
        [[-13, -20, 0], corner, [-0.001, -0.001, 0]],
        [[8, 15, 0], corner, [-0.0015, 0.001, 0]],
        [[1e4, 0, 0], [1e4, 1, 0]],
    ]
    drawn([brep.polyline(points) for points in wires], (0, 0, 1))


def test_a_segment_ends_where_its_line_goes_on_at_another_depth(easel):
    """goes_through. Seen square to its axis, a ring has silhouettes behind each other."""
    solids = [
        ring("A", 8, 3.2529, (0, 0, 0), (0, 90, 0)),
        ring("B", 8, 0.4228, (2.9917, -0.8271, 0.5319), (-5.0823, 67.6063, -82.3603)),
    ]
    easel.curved(solids, {"from": (1e-4, 2e-4, 1)})


def test_trimming_leaves_no_crumbs_of_a_hidden_line(easel):
    """is_crumb. The disc is seen a thousandth of a radian from edge-on."""
    drawing = easel.curved([rod("A", 10, 2, (0, 0, 0), (0, 0, 7))], {"from": (0, -1, 1e-3)})
    lengths = [ink.length([segment]) for segment in drawing["hidden_segments"]]
    assert sum(lengths) - max(lengths) < drawing["tolerance"] / 10


@allows_thin_walls
def test_hidden_curves_that_only_touch_do_not_share_a_chord(easel):
    """runs_along of merging.cuh, by chords_coincide."""
    easel.curved(*seeded(hard.thin_bowl, 137))


def test_of_two_hidden_copies_one_goes_even_if_neither_is_sure_to_stay(easel):
    """take_better_ink: among hidden pieces the strict order decides."""
    solids = [
        rod("A", 4.82, 20.03, (0, 0, 0), (-148.55, -12.54, -112.16)),
        rod("B", 4.82, 37.49, (0, 0, 0), (-31.93, -1.67, -129.19)),
    ]
    easel.curved(solids, {"from": (-10, 0, 0)})


def test_a_trimmed_hidden_rim_keeps_the_chord_that_was_clear_of_visible_ink(easel):
    """hidden_part, by keeps_chord."""
    solids = [
        box("PLATE", (36, 24, 2), (0, 0, -1)),
        rod("POST", 5.92, 8.26, (0, 0, 4.13), (0, 0, 146.002)),
        cone("TOP", 5.92, 0, 8.26, (0, 0, 12.39), (0, 0, 274.867)),
    ]
    easel.curved(solids, {"from": (-2.04, -0.814, 0.882), "perspective": 41.97})


def test_what_is_left_of_a_hidden_curve_does_not_lie_on_a_better_chord(easel):
    """hidden_part, by Clearance."""
    solids = [
        box(
            "ALPHA",
            (6.4553, 14.6613, 7.7333),
            (-2.0921, -3.4325, 3.0106),
            (163.5712, 74.1565, 190.1519),
        ),
        ring("BETA", 5.004, 1.0408, (-1.3502, -3.6395, 3.6053), (352.1264, 49.9082, 64.1679)),
        rod(
            "DELTA", 4.244, 15.244, (3.0599, -4.8748, -4.9436), (268.2588, 125.0821, 342.5479), True
        ),
    ]
    easel.curved(solids, {"from": (0.6293, 2.4629, -0.5544), "perspective": 62.82})


def test_the_chord_of_a_hidden_curve_does_not_lie_under_a_visible_step(easel):
    """keep_chord_clear."""
    solids = [
        rod("A", 2.8, 27.3, (0, 0, 0), (0, 0, -92.4)),
        rod("B", 2.8, 29.4, (1.2, 14.7, 0), (90, 0, 175.3)),
        rod("C", 2.8, 37.5, (0, 0, 0), (100.2, -28.5, 175.1)),
    ]
    easel.curved(solids, {"from": (10, -4.9, 8.4), "perspective": 35.2})


def test_a_hidden_line_does_not_reach_for_an_endpoint_along_visible_ink(easel):
    """share_endpoints, by heads_along."""
    solids = [
        box("HUGE", (1000000, 1000000, 1000), (-301006.329, 78206.858, -500), (0, 0, 62.929)),
        ring("SMALL", 4.005, 1.095, (2.116, -0.745, 2.613), (-153.837, 51.395, -167.247)),
    ]
    easel.curved(
        solids,
        {
            "from": (10, -10, 10),
            "target": (2.116, -0.745, 2.613),
            "window": (-9.227, -11.889, 6.616, 7.031),
        },
    )


def test_a_pile_of_nearly_equal_circles_does_not_cross_itself_throughout(stops_of_pile):
    """is_deep_in_a_pile."""
    assert stops_of_pile(10 + np.arange(16) * 7 % 16 * 1.5e-4) < 60_000  # else 200,000


def test_a_pile_keeps_the_piece_that_carries_on_a_sure_line(easel):
    """is_deep_in_a_pile. The rim of the large disc runs into the pile at a tangent."""
    solids = [*pile(4, 5e-4), rod("E", 11, 0.5, (-0.999, 0, -4))]
    easel.curved(solids, {"from": (2e-4, -1e-4, 1)})


def test_a_pile_keeps_the_bridge_that_closes_a_gap_in_it(easel):
    """is_deep_in_a_pile, by is_rung."""
    solids = [*pile(9, 5e-4), rod("E", 12, 0.5, (-1.999, 0, -9))]
    easel.curved(solids, {"from": (-5e-4, 5e-4, 1)})


def test_rungs_lead_only_to_ink_that_does_not_give_way_itself(stops_of_pile):
    """send_rungs goes by `drawn`, and not by `kept`."""
    assert stops_of_pile(10 + np.arange(8) * 3 % 8 * 3e-4) < 42_000  # else 56,000


def test_no_rung_joins_circles_that_merging_joins_anyway(stops_of_pile):
    """send_rungs."""
    assert stops_of_pile([10, 10.00005]) < 2000  # else 3,100


def test_circles_just_beyond_the_merge_distance_are_one_stroke(easel):
    """send_rungs. With no rung, the ring between them would not count as a thin cell."""
    discs = [rod("A", 10, 0.5), rod("B", 10.00006, 0.5, (0, 0, -1), (0, 0, 7))]
    drawing = easel.sound(discs, view="top")
    assert ink.length(ink.visible(drawing)) == pytest.approx(20 * np.pi, rel=1e-3)


def test_copies_of_a_circle_that_gives_way_are_still_merged(stops_of_pile):
    """find_sure_ink: what gives way is not `drawn`, but is `kept`, and so trims its copies."""
    assert stops_of_pile([10] + [10.002] * 11) == stops_of_pile([10, 10.002])


# Doubts


def test_a_step_that_unseen_lines_share_is_judged_as_the_nearest_of_them(easel, monkeypatch):
    """best_step. A farther one may be surely hidden, and would take the others' step with it."""
    graphs = []
    after(monkeypatch, "compute_crossings", graphs.append)
    renderer = lw.Renderer(easel.load(scene_text(pile(6, 1e-3), {})))
    renderer.render(lw.Camera((0, 8e-4, 1)))
    graph, device = graphs[-1].struct.values, renderer.device
    steps, pieces = device.download(graph["steps"]), device.download(graph["tree"]["pieces"])
    copies = steps[steps["state"] == PROGRAM.constants["DUPLICATE"]]
    own, judged = pieces[copies["piece"]], pieces[steps["piece"][copies["drawn_as"]]]
    lead = (numbers(own["curve"], "end") - numbers(judged["curve"], "end"))[..., 2].mean(axis=1)
    assert lead[~judged["traits"]["is_seen"]].max() < 0.05  # the rims are 0.5 apart


def test_the_near_branch_of_a_silhouette_reaches_its_cusp(easel):
    """band_around, by is_far_branch."""
    solid = ring("ALPHA", 7, 3, (4, 1, 3), (293, 220, 259))
    easel.curved([solid], {"eye": (5, -7, -4), "target": (10, 0, -2), "near": 3})


def test_a_branch_that_is_not_wholly_farther_may_hide_its_own_silhouette(easel):
    """is_far_branch compares depths."""
    solids = [
        ring("ALPHA", 7, 3, (4, 1, 3), (293, 220, 259)),
        ring("BETA", 8, 2, (-4, 3, -2), (215, 34, 40)),
    ]
    easel.curved(solids, {"eye": (5, -7, -4), "target": (10, 0, -2), "near": 3})


def test_a_farther_stretch_that_runs_the_same_way_is_no_branch_of_a_cusp(easel):
    """is_far_branch compares headings."""
    solids = [
        cone("HUGE", 500000, 300000, 1000000, (82145, 0, -392232), (-68, -59, 71)),
        ring("SMALL", 7, 2, (-1, 4, 14), (32, 51, -39)),
    ]
    easel.curved(solids, {"from": (-2, -1, 10), "target": (-1, 4, 14), "window": (-15, -7, 9, 13)})


def test_a_silhouette_is_not_hidden_by_its_own_continuation(easel):
    """band_around, by goes_on."""
    solid = ring("BETA", 7.876, 2.954, (-1.249, 0.212, 4.856), (90.284, 69.582, 74.797))
    easel.curved([solid], {"eye": (0, 20, 0), "target": (0, 0, 0), "near": 12.336})


def test_a_stretch_alongside_a_silhouette_is_not_its_continuation(easel):
    """band_around: goes_on holds only beyond the end of a step."""
    easel.curved(*seeded(hard.stacked, 70))


def test_a_stretch_that_turns_back_from_a_silhouette_is_not_its_continuation(easel):
    """band_around: goes_on holds only within TIP_COSINE."""
    solids = [
        ring("A", 5.2092, 1.7364, (6.9456, 0, 0), (0, 0, 27.4054)),
        rod("B", 5.2485, 8.2566, (19.1397, 0, 0), (0, 0, 216.7548)),
    ]
    easel.curved(solids, {"from": (-0.0006499, -10, 0.0007356)})


def test_a_lifted_silhouette_leaves_no_whisker_behind_its_own_body(easel):
    """band_around, by was_lifted."""
    solid = ring("A", 7.67, 3.35, (1.64, 2.08, 0.19), (79.56, 234.8, 43.89))
    easel.curved([solid], {"eye": (11.64, -0.29, 16.82), "target": (0, 0, 0), "near": 11.62})


def test_an_edge_behind_a_grazing_face_leaves_no_whisker(easel):
    """band_around, by is_generous."""
    solid = rod("BETA", 7.8, 7.46, (-0.75, -3.44, -2.84), (235.62, 9.1, 221.5))
    easel.curved([solid], {"eye": (3.04, -17.41, 9.36), "target": (0, 0, 0), "near": 16.83})


def test_a_silhouette_is_not_hidden_by_the_triangles_of_its_own_body(easel):
    """is_surely_under: of the lines that their own body only just hides, only edges are lost."""
    solid = rod("BETA", 4.5, 16.6, (-0.5, 3.3, 1.5), (299.6, 321.6, 305.1))
    easel.curved(
        [solid],
        {
            "eye": (2.8, 0.4, -4.7),
            "target": (-0.5, 11.6, -1.1),
            "near": 4.2,
            "window": (-15.8, -15.5, 8, 6),
        },
    )


def test_a_near_plane_through_a_bush_in_its_bore_takes_no_line_away(gearbox):
    """is_surely_under allows GRAZING_OWN times the errors of both bodies."""
    low, high = gearbox.scene.bounds()
    size = np.linalg.norm(high - low)
    eye = (low + high) / 2 + size * np.array([0.3, -0.5, 0.2])
    gearbox.render(lw.Camera(eye=eye, near=size / 2))  # a lost line is a warning


def test_a_small_face_with_room_beside_one_border_is_not_dissolved(gearbox):
    """find_thin_cells, by HAS_ROOM. The face is on a tooth that the section cuts."""
    section = lw.Section(gearbox.scene.bounds().mean(axis=0), (0, -1, 0))
    gearbox.render(
        lw.Camera((1, -2, 1), perspective=40), section=section
    )  # a lost line is a warning


def test_a_thin_cell_loses_the_border_that_is_mostly_hidden(easel):
    """weakness asks whether a chain's witness is seen."""
    easel.curved(*seeded(hard.through_another, 63))


@allows_thin_walls
def test_a_thin_cell_loses_its_rung_before_a_true_line(easel):
    """weakness, by HAS_RUNG. Else the rims of the pipe come in more pieces."""
    assert len(ink.visible(easel.curved(*seeded(hard.thin_pipe, 78)))) == 6


def test_a_thin_cell_loses_the_near_cut_before_ink(easel):
    """weakness, by lightness. Else a line that runs along the cut is broken."""
    assert len(ink.visible(easel.curved(*seeded(hard.eye_inside, 108)))) == 3


def test_a_flange_thinner_than_the_tolerance_keeps_a_stroke(easel):
    """drop_chains does not prune the side that is left of a dissolved spike."""
    solids = [rod("SHAFT", 3, 10), rod("FLANGE", 10, 0.001)]
    drawing = easel.sound(solids, {"from": (0, -1, 1e-4)}, closed=False)
    along = np.outer([-9.9, -7, -4, 4, 7, 9.9], (1, 0, 0))
    assert farthest(along, drawing, ink.visible(drawing)) < drawing["tolerance"]


def test_dissolving_leaves_no_sure_line_dangling(easel):
    """find_ways_back, after the first _drop_whiskers. Here way_on takes a dissolved step."""
    solids = [
        ring("A", 4.371, 1.457, (0, 0, 1.457), (0, 0, 127.452)),
        pipe("B", 2.914, 2.914, 8.551, 2.914, (0, 0, 9.19), (0, 0, 102.084)),
    ]
    easel.curved(solids, {"from": (-0.028, 0, 10)})


def test_a_cusp_is_not_led_back_into_a_loop(easel):
    """shortest_way_back. The loop would enclose a facet of its own."""
    solid = ring("A", 6.02, 2.69, (1.93, 3.26, 3.29), (299.14, 200.53, 158.25), True)
    camera = {"eye": (-5.79, 6.17, 6.75), "target": (-6.05, 9.59, 3.6), "near": 0.39}
    drawing = easel.curved([solid], camera, window=(-2.99, -7.33, 7.31, 3.96))
    assert (len(ink.visible(drawing)), len(drawing["facets"])) == (2, 1)


def test_dropping_a_false_border_leaves_no_whisker(easel):
    """The last _drop_whiskers of filter_occluded_endpoints."""
    solids = [
        ring("ALPHA", 7.7, 3.1, (-0.6, -0.8, 4.7), (26.4, 172.7, 298.3), True),
        cone("BETA", 8.2, 3.4, 17.1, (0.8, -0.5, -1.9), (158.8, 132.7, 118.9)),
    ]
    easel.curved(solids, {"eye": (-0.5, 3.3, 1.1), "target": (1.8, 11.1, 12.8)})


# Labels and the frame's check of itself


def test_a_hidden_line_with_one_face_on_both_sides_is_dropped(easel):
    """drop_false_borders."""
    solids = [
        cone("ALPHA", 7, 3, 17, (-2, 3, 4), (323, 257, 88), True),
        ring("BETA", 7, 3, (3, 1, 0), (218, 180, 255)),
        ball("DELTA", 5, (-2, 0, -3), (68, 56, 202), True),
    ]
    easel.curved(solids, {"eye": (-9, -2, 4), "target": (-4, -7, 10)})


def test_a_cell_is_not_labelled_by_what_shows_in_a_crack_along_its_border(easel):
    """offshoot_of, by CRACK."""
    solids = [box("PLATE", (36, 24, 2), (0, 0, -1)), rod("BESIDE", 3, 12, (8, 0, 3), (90, 117, 0))]
    easel.curved(solids, {"view": "right"})


@allows_thin_walls
def test_the_strip_beside_a_line_that_gave_way_does_not_speak_for_its_cell(easel):
    """point_beside."""
    solids = [pipe("SHELL", 7, 7, 28, 0.005), rod("BAFFLE", 7, 1, (0, 0, 11))]
    easel.curved(solids, {"from": (10, -10, 10)})


def test_of_two_faces_whose_triangles_interleave_the_outer_is_seen(easel):
    """look, by true_depth."""
    easel.draw([rod("A", 5, 10), rod("B", 5.001, 6, (0, 0, 0), (0, 0, 2))], view="front")
    renderer = lw.Renderer(easel.scene)
    renderer.render(lw.Camera.named("front"))
    assert {renderer.pick((x, 0))[0] for x in np.linspace(-4, 4, 30)} == {1}


def test_faces_that_coincide_are_no_sign_of_a_missing_line(easel):
    """compare_sides, by shows_at. The rods overlap for 6 mm, and their triangles interleave."""
    easel.sound([rod("A", 5, 10), rod("B", 5, 10, (0, 0, 4), (0, 0, 7))], view="iso")


@allows_thin_walls
@pytest.mark.parametrize("root", [0.01, 0.001])
def test_a_knife_edged_fin_is_one_stroke_to_its_tip_and_no_flaw(easel, root):
    """leads_to_tip and is_sliver; and for the thinner fin, may_end_in_the_open."""
    outline = [[0, 0], [4, 0], [4, 4], [12, 4], [4, 4 + root], [4, 10], [0, 10]]
    text = f'[[body]]\nname = "A"\nrevolve = {{ outline = {outline} }}\n'
    drawing = easel.sound(text, view="front", closed=False)
    assert np.ptp(ink.pieces(ink.visible(drawing))[..., 0]) == pytest.approx(24, abs=1e-4)


def test_a_wire_may_end_where_it_sinks_into_a_face():
    """may_end_in_the_open."""
    drawing = drawn([brep.box(10, 10, 10), brep.polyline([[0, 0, 0], [1, 2, 12]])], (1, -1, 1))
    assert len(ink.open_ends(drawing)) == 2


@allows_repairs
def test_the_border_of_a_sheet_may_end_where_it_sinks_into_a_face():
    """may_end_in_the_open. The triangles of a cube are just too far apart to be welded."""
    corners = shaken(triangles(brep.box(10, 10, 10)), seed=0, by=1e-4)
    assert ink.open_ends(drawn([mesh_of(corners)], (1, -1, 1)))


@allows_repairs
def test_the_line_where_the_lips_of_a_crack_overlap_may_end_in_the_open():
    """may_end_in_the_open. The triangles of a rod are just too far apart to be welded."""
    corners = shaken(triangles(brep.cylinder(5, 10, tolerance=0.2)), seed=23, by=3e-4)
    lw.Renderer(lw.load(mesh_of(corners))).render(lw.Camera((3, -5, 2)))  # with no warning

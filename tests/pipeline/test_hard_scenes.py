"""Seeded scenes of the kinds that hidden-line renderers get wrong. Not one fault is allowed.

Each drawing must keep the graph's rules, give no warning, end no line in the open, and have the
lines and facets that its oracle finds.
"""

import hard_scenes as hard
import ink
import numpy as np
import pytest
from random_scenes import generator, seeds
from solids import frame, rod


def no_warning(*but):
    allowed = [f"ignore:.*{words}:linework.LineworkWarning" for words in but]
    return pytest.mark.filterwarnings("error::linework.LineworkWarning", *allowed)


def each_of(family):
    """Seeds take the family's kinds of scene in turn."""
    cases = [(family[seed % len(family)], seed) for seed in seeds(max(len(family), 6))]
    return pytest.mark.parametrize(("kind", "seed"), cases)


def make(kind, seed):
    return kind(generator(kind.__name__, seed))


def make_posed(kind, seed):
    return hard.posed(generator("pose", seed), make(kind, seed))


@no_warning()
@each_of(hard.EQUAL_PIPES)
def test_equal_pipes_join_without_whisker_or_leak(easel, kind, seed):
    easel.curved(*make_posed(kind, seed))


@no_warning()
@each_of(hard.TANGENT)
def test_tangent_bodies_touch_and_do_not_cut(easel, kind, seed):
    drawing = easel.curved(*make_posed(kind, seed))
    if kind in hard.TOUCHING:
        easel.expect_none(ink.intersection_lines(drawing))


@no_warning()
@pytest.mark.parametrize("seed", seeds(4))
def test_a_flush_pin_shares_an_endpoint_with_each_side_of_its_square_hole(easel, seed):
    rng = generator("flush", seed)
    radius, spin, x, y = rng.uniform([3, 0, -1, -1], [9, 360, 1, 1])
    solids = [
        frame("PLATE", 12, radius, 4, (0, 0, -4)),
        rod("PIN", radius, 4, (0, 0, -2), (0, 0, spin)),
    ]
    drawing = easel.curved(solids, {"from": (x, y, 1) if seed % 2 else (0, 0, 1)})
    pin, plate = (
        {key for s in ink.visible(drawing) if s["body"] == body for key in s["ends"]}
        for body in ("PIN", "PLATE")
    )
    shared = np.reshape([drawing["endpoints"][key]["xyz"] for key in pin & plate], (-1, 3))
    easel.expect_none(
        f"no shared endpoint near {touch}"
        for touch in radius * hard.AXES[[0, 1, 3, 4]]
        if not (np.linalg.norm(shared - touch, axis=1) < radius / 4).any()
    )


@no_warning()
@each_of(hard.TORI)
def test_tori_end_their_lines_only_at_cusps(easel, kind, seed):
    easel.curved(*make(kind, seed))


@no_warning("bounds a wall of")
@each_of(hard.THIN_SHELLS)
def test_thin_shells_hide_what_is_behind_them(easel, kind, seed):
    easel.expect_none(ink.intersection_lines(easel.curved(*make(kind, seed))))


@no_warning("the drawing is empty")  # a window may hold no line
@each_of(hard.SIZES)
def test_sizes_100000_apart_leave_the_small_body_as_accurate(easel, kind, seed):
    easel.curved(*make(kind, seed))


@no_warning("the drawing is empty")
@each_of(hard.CLOSE_UP)
def test_near_plane_cuts_curved_bodies_and_loses_no_facet(easel, kind, seed):
    easel.curved(*make(kind, seed))


@no_warning()
@each_of(hard.OFF_AXIS)
def test_hair_off_an_axis_breaks_no_line(easel, kind, seed):
    easel.expect_none(ink.intersection_lines(easel.curved(*make(kind, seed))))


@no_warning()
@pytest.mark.parametrize("seed", seeds(14))
def test_meshes_of_32_bits_keep_their_outlines(easel, seed):
    easel.mesh(*hard.rounded_mesh(generator("mesh", seed), seed))


# Seeds that once failed, by what must hold in them.


def seeded(family, seed, build=make):
    return build(family[seed % len(family)], seed)


@no_warning()
@pytest.mark.parametrize("seed", [107, 151])
def test_the_far_branch_of_a_cusp_stays_hidden_though_it_was_lifted(easel, seed):
    easel.curved(*seeded(hard.CLOSE_UP, seed))


@no_warning()
def test_a_line_around_a_fold_of_its_own_face_gets_no_slack(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 467))


@no_warning()
@pytest.mark.parametrize("seed", [1160, 1208])
def test_in_a_cut_body_an_intersection_line_meets_the_silhouette_where_it_turns(easel, seed):
    easel.curved(*seeded(hard.CLOSE_UP, seed))


@no_warning()
def test_a_thin_cell_loses_the_line_that_gives_way_before_its_rung(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 503))


@no_warning()
def test_dropping_a_whisker_leaves_no_other(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 409, make_posed))


@no_warning()
def test_an_end_beyond_a_piece_does_not_lead_its_path_across_another(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 174, make_posed))


@no_warning()
def test_the_side_that_is_left_of_a_sliver_is_not_taken_for_a_whisker(easel):
    easel.curved(*seeded(hard.OFF_AXIS, 1016))


@no_warning("bounds a wall of")
def test_a_line_still_reaches_the_rim_that_its_own_gave_way_to(easel):
    easel.curved(*seeded(hard.THIN_SHELLS, 1019))


@no_warning()
def test_a_hidden_line_is_not_moved_under_a_short_visible_step(easel):
    easel.curved(*seeded(hard.TORI, 1227))


@no_warning()
def test_a_foreshortened_curve_ends_at_the_depth_of_the_face_that_it_pierces(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 1063, make_posed))


@no_warning("bounds a wall of")
def test_the_way_back_of_a_sure_line_is_no_false_border(easel):
    easel.curved(*seeded(hard.THIN_SHELLS, 2098))


@no_warning()
@pytest.mark.parametrize("seed", [461, 2040, 2085, 6868])
def test_a_curve_stays_on_its_surface_up_to_the_near_plane(easel, seed):
    easel.curved(*seeded(hard.CLOSE_UP, seed))


@no_warning()
def test_an_intersection_line_is_joined_to_a_near_cut_that_it_runs_along(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 6163))


@no_warning()
def test_the_border_of_a_near_cut_leaves_only_a_narrow_band_in_doubt(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 6393))


@no_warning()
def test_a_thin_cell_loses_unseen_ink_before_the_step_to_the_near_cut(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 6015))


@no_warning()
def test_lines_beside_the_eye_meet_within_their_magnified_errors(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 5024))


@no_warning()
def test_a_hidden_line_does_not_lie_under_a_short_step_of_a_small_picture(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 2048))


@no_warning()
def test_a_speck_that_shows_through_a_chink_is_not_drawn(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 6543))


@no_warning()
def test_a_step_that_merging_turned_round_does_not_hide_a_cusp(easel):
    easel.curved(*seeded(hard.SIZES, 6064))


@no_warning()
def test_the_side_of_a_sliver_is_dropped_if_it_lies_under_another_body(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 6111, make_posed))


@no_warning()
def test_a_cell_is_labelled_beyond_where_two_faces_part_at_a_tangent(easel):
    easel.curved(*seeded(hard.TANGENT, 8111, make_posed))


@no_warning()
def test_a_way_back_starts_across_the_end_of_a_piece(easel):
    easel.curved(*seeded(hard.OFF_AXIS, 6222))


@no_warning()
def test_the_rims_of_three_stacked_cylinders_are_no_pile(easel):
    easel.curved(*seeded(hard.OFF_AXIS, 6272))


@no_warning()
def test_no_way_back_leads_from_a_cusp_along_its_own_line(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 7437))


@no_warning()
@pytest.mark.parametrize("seed", [21813, 21468, 110047])
def test_a_line_is_joined_to_the_nearest_point_of_the_near_cut(easel, seed):
    easel.curved(*seeded(hard.CLOSE_UP, seed))


@no_warning()
def test_a_loose_end_takes_the_shortest_way_back(easel):
    easel.curved(*seeded(hard.OFF_AXIS, 20290))


@no_warning()
def test_a_stub_that_only_the_slack_keeps_in_sight_is_dropped(easel):
    easel.curved(*seeded(hard.SIZES, 10028))


@no_warning()
def test_a_large_merge_distance_does_not_widen_a_band(easel):
    easel.curved(*seeded(hard.SIZES, 20266))


@no_warning()
def test_a_piece_that_turns_back_a_little_is_trimmed_without_a_gap(easel):
    easel.curved(*seeded(hard.OFF_AXIS, 20082))


@no_warning()
@pytest.mark.parametrize("seed", [1041, 1213, 22025, 110151])
def test_lines_that_crowd_beside_the_eye_close_their_regions(easel, seed):
    easel.curved(*seeded(hard.CLOSE_UP, seed))


@no_warning()
def test_a_bridge_leads_to_the_line_that_a_silhouette_has_missed(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 23901))


@no_warning()
def test_a_bridge_joins_two_loose_ends_of_one_line(easel):
    easel.curved(*seeded(hard.OFF_AXIS, 30107))


@no_warning()
def test_a_rim_that_is_surely_under_another_pipe_is_hidden(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 10043, make_posed))


@no_warning()
def test_pipes_that_all_but_coincide_are_no_sign_of_a_missing_line(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 30198, make_posed))


@no_warning()
def test_a_hidden_chord_keeps_clear_of_ink_by_the_drawings_own_merge_distance(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 21829))


@no_warning()
def test_an_intersection_line_is_bent_onto_faces_that_graze(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 40209, make_posed))


@no_warning()
def test_an_end_meets_a_line_only_where_that_is_nearest(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 40305))


@no_warning()
def test_a_bulge_along_a_hidden_chord_does_not_let_its_end_move(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 23377))


@no_warning()
def test_an_intersection_line_shows_where_a_torus_sways_toward_the_eye(easel):
    easel.curved(*seeded(hard.SIZES, 60310))


@no_warning()
def test_an_intersection_line_shows_between_a_hidden_end_and_an_edge_on_one(easel):
    easel.curved(*seeded(hard.TORI, 60303))


@no_warning()
def test_the_corner_of_a_silhouette_is_not_rounded_as_an_arc(easel):
    easel.curved(*seeded(hard.OFF_AXIS, 60345))


@no_warning()
def test_a_line_takes_over_no_band_from_one_that_only_touches_it(easel):
    easel.curved(*seeded(hard.TORI, 40307))


@no_warning()
def test_the_tail_of_a_cusp_is_kept_in_the_band_of_an_intersection_line(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 24251))


@no_warning()
def test_an_intersection_line_ends_where_a_rim_touches_the_other_pipe(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 50106, make_posed))


@no_warning()
def test_a_cut_of_triangles_alone_does_not_keep_a_whisker(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 61709, make_posed))


@no_warning()
@pytest.mark.parametrize("seed", [20059, 60246])
def test_contact_does_not_prove_that_a_sunken_chain_is_in_sight(easel, seed):
    easel.curved(*seeded(hard.EQUAL_PIPES, seed, make_posed))


@no_warning()
def test_an_intersection_line_is_surely_hidden_around_a_fold_of_its_own_face(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 60600))


@no_warning()
def test_an_intersection_line_is_in_doubt_just_around_a_fold_of_its_own_face(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 61073))


@no_warning()
@pytest.mark.parametrize("seed", [70040, 70224])
def test_a_path_does_not_double_back_among_pieces_shorter_than_the_merge_distance(easel, seed):
    easel.curved(*seeded(hard.SIZES, seed))


@no_warning()
def test_a_curve_does_not_cross_what_lies_beyond_the_end_of_another(easel):
    easel.curved(*seeded(hard.EQUAL_PIPES, 61976, make_posed))


@no_warning()
def test_a_large_merge_distance_does_not_add_to_how_far_a_line_gives_way(easel):
    easel.curved(*seeded(hard.SIZES, 70306))


@no_warning()
def test_a_crescent_is_labelled_where_it_is_wide_and_not_at_its_longest_step(easel):
    easel.curved(*seeded(hard.CLOSE_UP, 62113))

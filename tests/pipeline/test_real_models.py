"""Real models, scored by the ray-casting judge in the folder beside the corpus.

LINEWORK_JUDGE_PYTHON names an interpreter with the judge's requirements, if this one lacks them.
The survey needs linework there too.
"""

import json
import os
import subprocess
import sys

import ink
import numpy as np
import pytest
import trimesh
from mesh_oracle import unfilled
from random_scenes import AXIS_VIEWS

import linework as lw
from linework.cli.main import main

STEP_FILES = [
    "as1",
    "klicky_probe",
    "nist_ctc_01",
    "nist_ctc_02",
    "robot_arm",
    "screw_m6",
    "voron_bowden",
]
VIEWS = {
    "iso": "--view iso",
    "front": "--view front",
    "perspective": "--view trimetric --perspective",
}
BUNNY_VIEWS = [
    *({"view": view} for view in [*AXIS_VIEWS, "iso", "dimetric", "trimetric"]),
    {"direction": (-1, 2, 3)},
    {"direction": (2, 3, -1), "perspective": True},
    {"direction": (-3, -1, 1), "perspective": 60},
]

# In percent.
STEP_LIMITS = {"missing": 0.1, "stray": 0.1, "missing_hidden": 0.1, "doubled": 0.01}
MESH_LIMITS = {"missing": 0.5, "stray": 0.5}
# The judge's own noise: its mesh of one has holes, and that of the other folds over at a fillet.
JUDGE_NOISE = {"voron_bowden": {"missing": 0.5}, "klicky_probe": {"missing_hidden": 0.3}}

# Files of the corpus's wild/ folder. Add each in which the pipeline is found at fault.
EVER_FAILED = [
    "axiom_e_mount_cap_v01_r01.stl",
    "ender_e_housing.step",
    "fclib_beam_coupling_5mm_8mm.step",
    "klicky_dock_mount_ender5.stl",
    "klicky_ender_5_plus_arm_v_2_body.step",
    "koch_gripper_handle.stl",
    "koch_gripper_trigger.stl",
    "makair_screw_m3_25_box_filter25032.step",
    "mini_filament_spur.step",
    "soarm_trigger_so101.stl",
    "soarm_under_arm_so101.stl",
    "switchwire_pinion.stl",
    "thor_art1gearmotor.stl",
    "thor_art56motorcoverring.step",
    "v0_manta_m4p_din_mount_2pc.stl",
]
# Of the rest, one from each of several authors.
SAMPLE = [
    "ender_sheetmetal_enclosure_top.step",
    "fclib_624zz_ball_bearing.step",
    "nist_ftc_06_asme1_rd.step",
    "odri_codewheel_mount.stl",
    "openframe_of_ll_bp.step",
    "ploopy_scrollwheelholderholder.stl",
    "sparkfun_audio_jack_3_5mm_trrs_smd.step",
]

# The judge takes longer to mesh a model than to score a drawing of it.
SCORE_ALL = """
import json, pathlib, sys, graph, judge, truth
model = truth.load(pathlib.Path(sys.argv[1]))
for drawing in (json.loads(pathlib.Path(name).read_text()) for name in sys.argv[2:]):
    print(json.dumps([judge.score(model, drawing), graph.faults(drawing)]))
"""


@pytest.fixture
def draw(corpus, tmp_path):
    def draw(name, options):
        out = tmp_path / f"{len([*tmp_path.iterdir()])}.json"
        assert main(["draw", str(corpus / "bench" / name), *options.split(), "-o", str(out)]) == 0
        return out

    return draw


def judge(corpus, *arguments):
    python = os.environ.get("LINEWORK_JUDGE_PYTHON", sys.executable)
    folder = corpus.parent / "judge"
    done = subprocess.run([python, *arguments], capture_output=True, text=True, cwd=folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def excesses(corpus, name, drawings, limits):
    """For each drawing, its scores over their limits, and the faults of its graph."""
    printed = judge(corpus, "-c", SCORE_ALL, corpus / "bench" / name, *drawings)
    return [
        {score: scores[score] for score, limit in limits.items() if scores[score] > limit}
        | dict(enumerate(faults))
        for scores, faults in map(json.loads, printed.splitlines()[-len(drawings) :])
    ]


@pytest.mark.parametrize("model", STEP_FILES)
def test_step_file_with_hidden_lines(corpus, draw, model):
    drawings = [draw(f"{model}.step", f"{view} --hidden --facets") for view in VIEWS.values()]
    limits = STEP_LIMITS | JUDGE_NOISE.get(model, {})
    assert excesses(corpus, f"{model}.step", drawings, limits) == [{}] * len(VIEWS)


@pytest.mark.parametrize("name", ["featuretype.stl", "fandisk.obj"])
def test_mesh(corpus, draw, name):
    drawings = [draw(name, f"--view {view} --facets") for view in ("iso", "front")]
    assert excesses(corpus, name, drawings, MESH_LIMITS) == [{}, {}]


def test_scan_has_a_sound_graph(corpus, draw):
    drawing = draw("bunny.obj", "--view iso --facets")
    assert json.loads(drawing.read_text())["edge_segments"]
    judge(corpus, "graph.py", drawing)


@pytest.fixture(scope="module")
def bunny(corpus):
    path = corpus / "bench" / "bunny.obj"
    return lw.load(path), trimesh.load_mesh(path, process=False).triangles


@pytest.mark.filterwarnings("error::linework.LineworkWarning")
@pytest.mark.parametrize("camera", BUNNY_VIEWS, ids=str)
def test_scan_has_a_closed_outline_and_all_its_fill(bunny, camera):
    scene, corners = bunny
    assert list(unfilled(corners, lw.draw(scene, facets=True, **camera).to_dict())) == []


@pytest.mark.parametrize("name", EVER_FAILED + SAMPLE)
def test_survey_finds_no_fault(corpus, tmp_path, name):
    """Its marked pictures of any are left in tmp_path."""
    out, model = tmp_path / "survey.jsonl", corpus / "wild" / f"{name}.gz"
    printed = judge(corpus, "survey.py", model, "--out", out, "--pictures", tmp_path)
    result = json.loads(out.read_text())
    faults = {view: scores["faults"] for view, scores in result.get("views", {}).items()}
    assert faults == {"iso": [], "front": [], "eye": []}, printed
    assert result["warnings"] == []


@pytest.mark.filterwarnings("error:.*on the page:linework.LineworkWarning")
def test_slivers_of_flush_teeth_are_no_flaw(corpus):
    """is_sliver, also where a rung was dropped."""
    renderer = lw.Renderer(lw.load(corpus / "wild" / "mini_filament_spur.step.gz"))
    for direction in (0.41, 1.04, -0.13), (-0.92, -0.46, 0.22):
        assert len(renderer.render(lw.Camera(direction)).edge_segments)


@pytest.mark.filterwarnings("error:.*on the page:linework.LineworkWarning")
@pytest.mark.parametrize(
    ("name", "direction"),
    [
        ("koch_gripper_handle.stl", (0.54, 0.21, 0.36)),  # a speck through a chink
        ("voronhw_daylight_xxl.step", (0.1, -0.54, 0.36)),  # a stub
        ("makair_pressure_valve_v6.step", (0.41, 1.04, -0.13)),  # a press fit
        ("fclib_beam_coupling_5mm_8mm.step", (0, 0, -1)),  # a pile that carries on a sure line
        ("fclib_beam_coupling_5mm_8mm.step", (0.01, -0.06, -1.28)),  # a bridge in a pile
        ("soarm_trigger_so101.step", (0.54, 0.21, 0.36)),  # a straight edge through a chink
        ("makair_screw_m3_25_box_filter25032.step", (0.9, 0.09, -0.74)),  # a sunken washer
        ("ploopy_scrollwheelholderholder.step", (-0.02, -0.26, 0.54)),  # a straight edge on a cone
        ("klicky_klickswipe.step", (1.52, -0.04, 0.41)),  # a face that shows in a thin cell
        ("mini_filament_spur.step", (-1.58, 1.35, 0.66)),  # a step shared with a hidden line
        ("voronhw_daylight_xxl.step", (0.07, 2.37, 0.91)),  # a corner that is welded to a stop
        ("klicky_klickswipe.step", (-0.44, 0.65, -0.29)),  # an outline that coarse triangles hide
        ("v0_manta_m4p_din_mount_2pc.step", (-0.52, -0.28, -0.01)),  # a silhouette that leans
    ],
)
def test_view_that_once_had_a_flaw_has_none(corpus, name, direction):
    options = {"reader": "builtin"} if name.endswith(".step") else {}
    scene = lw.load(corpus / "wild" / f"{name}.gz", **options)
    assert len(lw.Renderer(scene).render(lw.Camera(direction)).edge_segments)


@pytest.mark.filterwarnings("error:.*on the page:linework.LineworkWarning")
@pytest.mark.parametrize(
    ("name", "direction"),
    [
        ("bench/klicky_probe.step", (-0.69, 0.89, -0.1)),  # a screw that is pressed into its insert
        ("bench/robot_arm.step", (-1.32, 0.09, 0.17)),  # a line that hangs on a false border
        ("wild/voronhw_daylight_xxl.step.gz", (0.07, 1.51, -0.01)),  # holes that are seen edge-on
        ("wild/mini_y_plate_front.step.gz", (1.22, -0.14, -1.0)),  # a loop on the way back
    ],
)
def test_perspective_that_once_had_a_flaw_has_none(corpus, name, direction):
    scene = lw.load(corpus / name, reader="builtin")
    assert len(lw.Renderer(scene).render(lw.Camera(direction, perspective=35)).edge_segments)


def test_a_loop_on_the_way_back_does_not_cut_a_sliver_short(corpus):
    """is_on_whisker. The point is the tip of a groove."""
    scene = lw.load(corpus / "wild" / "mini_filament_spur.step.gz", reader="builtin")
    drawing = lw.Renderer(scene).render(lw.Camera((0.91, -0.05, -0.05))).to_dict()
    lines = ink.pieces(ink.visible(drawing))
    assert ink.distances(np.array([[4.3012, -2.4238]]), lines)[0] < drawing["tolerance"]


def test_no_benchmark_model_is_left_out(corpus):
    names = {f"{model}.step" for model in STEP_FILES} | {
        "featuretype.stl",
        "fandisk.obj",
        "bunny.obj",
    }
    assert {path.name for path in (corpus / "bench").iterdir()} == names


def test_rods_that_fill_their_bores_make_no_intersection_line(draw):
    drawing = json.loads(draw("as1.step", "--view iso").read_text())
    assert drawing["edge_segments"]
    assert drawing["intersection_segments"] == []


def test_two_copies_of_a_nearly_flat_face_do_not_cut_each_other(corpus):
    scene = lw.load(corpus / "wild" / "voronhw_revised_cable_cover_cw2.step.gz")
    drawing = lw.Renderer(scene).render(lw.Camera(eye=(13.2, 312.9, 122.2)))
    assert len(drawing.intersection_segments) == 0


def test_a_blend_that_runs_out_on_a_plane_does_not_pass_through_it(corpus):
    scene = lw.load(corpus / "wild" / "klicky_ender_5_plus_arm_v_2_body.step.gz", reader="builtin")
    links = lw.Renderer(scene)._stager.stage(0.0, 0.0, None).intersections.links
    assert (27, 44) not in links["name"][["number", "other_face"]].tolist()

"""KITTYCAD_boundary_representation: references, geometry, older forms, repair and stand-ins."""

import numpy as np
import pytest
from gltf_documents import (
    BREP,
    CORNERS,
    add,
    area,
    bounds,
    brep_ball,
    brep_can,
    brep_cubes,
    ink,
    typed,
    volume,
    with_solid,
)
from numpy.testing import assert_allclose

from linework.errors import LineworkError, LineworkWarning

# So a test that expects no notice fails if the reader needed a repair.
pytestmark = pytest.mark.filterwarnings("error")

PI = np.pi
MODELS = {"cube": (brep_cubes, 1), "can": (brep_can, 2 * PI), "ball": (brep_ball, 4 * PI / 3)}


def near(value):
    return pytest.approx(value, rel=5e-3)


def turn(reference):
    reference[1] *= -1


def reverse_loop(loop):
    loop["edges"] = [[edge, -sign] for edge, sign in loop["edges"][::-1]]


def store_inside_out(tables, faces):
    for face in faces:
        turn(face["surface"])
        for loop, _ in face["loops"]:
            reverse_loop(tables["loops"][loop])


def as_pairs_form(gltf):
    """A cube's geometry as it was before `curves3D`."""
    tables = gltf.brep
    tables["curves"] = tables.pop("curves3D")
    for edge, curve in zip(tables["edges"], tables["curves"], strict=True):
        curve["line"]["start"] = curve["line"].pop("origin")
        curve["domain"] = dict(zip(("min", "max"), edge.pop("t"), strict=True))
    for surface in tables["surfaces"]:
        plane = surface["plane"]
        normal = np.cross(plane["xAxis"], plane["yAxis"]).tolist()
        surface["plane"] = {"normal": normal, "point": plane["origin"]}
    return gltf


def as_sign_bit_form(gltf):
    def signed(reference):
        return "-0" if reference == [0, -1] else reference[0] * reference[1]

    tables = as_pairs_form(gltf).brep
    outer, *inner = map(signed, tables["solids"][0]["shells"])
    tables["solids"] = [{"outerShell": outer, "innerShells": inner}]
    for shell in tables["shells"]:
        shell["faces"] = list(map(signed, shell["faces"]))
    for face in tables["faces"]:
        face |= {"surface": signed(face["surface"]), "outerLoop": signed(face.pop("loops")[0])}
    for loop in tables["loops"]:
        loop["edges"] = list(map(signed, loop["edges"]))
    for edge in tables["edges"]:
        edge["curve"] = signed(edge["curve"])
    return gltf


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("level", ["none", "shell", "face", "loop", "curve"])
def test_a_reversed_reference_undoes_a_reversed_item(tmp_path, model, level):
    make, expected = MODELS[model]
    gltf = make()
    tables = gltf.brep
    if level == "shell":
        store_inside_out(tables, tables["faces"])
        turn(tables["solids"][0]["shells"][0])
    elif level == "face":
        store_inside_out(tables, tables["faces"][:1])
        turn(tables["shells"][0]["faces"][0])
    elif level == "loop":
        reverse_loop(tables["loops"][0])
        turn(tables["faces"][0]["loops"][0])
    elif level == "curve":
        edge = tables["edges"][0]
        turn(edge["curve"])
        edge["start"], edge["end"] = edge.get("end"), edge.get("start")
        for use in (use for loop in tables["loops"] for use in loop["edges"] if use[0] == 0):
            turn(use)
    assert volume(gltf.load(tmp_path)) == near(expected)


def test_only_the_winding_says_which_half_of_a_sphere_is_meant(tmp_path):
    for face, expected in enumerate([[0, 1], [-1, 0]]):
        gltf = brep_ball()
        gltf.brep["shells"][0]["faces"] = [[face, 1]]
        assert_allclose(bounds(gltf.load(tmp_path))[:, 1], expected, atol=2e-3)


def test_loops_may_be_wound_about_the_surfaces_own_normal(tmp_path):
    gltf = brep_can()
    turn(gltf.brep["faces"][1]["loops"][0])  # of the one face that is against its surface
    assert volume(gltf.load(tmp_path)) == near(2 * PI)


def test_a_cube_draws_alike_in_all_three_forms(tmp_path):
    forms = brep_cubes(), as_pairs_form(brep_cubes()), as_sign_bit_form(brep_cubes())
    current, pairs, sign_bit = (ink(gltf.load(tmp_path)) for gltf in forms)
    assert pairs == sign_bit == current
    assert current[2] == 3


def test_minus_zero_is_a_reversed_zero(tmp_path):
    gltf = as_sign_bit_form(brep_cubes())
    gltf.brep["shells"][0]["faces"] = ["-0"]  # the face at z = 0, which then looks along +z
    mesh = gltf.load(tmp_path).bodies[0].shape.tessellation()
    a, b, c = mesh.points[mesh.triangles[0]]
    assert np.sign(np.cross(b - a, c - a)).tolist() == [0, -1, 0]


def test_older_round_geometry(tmp_path):
    gltf = brep_can()
    rim = {"radius": 1, "normal": [0, 0, 1], "xbasis": [0, 1, 0]}
    del gltf.brep["curves3D"]
    gltf.brep["curves"] = [typed("circle", **rim), typed("circle", **rim, origin=[0, 0, 2])]
    gltf.brep["curves"][0]["domain"] = {"min": 0, "max": 360}
    gltf.brep["surfaces"] = [
        typed("cylinder", circle=rim, height=2),
        typed("plane", normal=[0, 0, 1], point=[0, 0, 0]),
        typed("plane", normal=[0, 0, 1], constant=2),
    ]
    for edge in gltf.brep["edges"]:
        del edge["t"]
    assert volume(gltf.load(tmp_path)) == near(2 * PI)


def test_a_tiny_arc_whose_rounded_ends_have_swapped_stays_tiny(tmp_path):
    gltf = with_solid(
        vertices=[[1, 1e-5, 0], [1, 0, 0], [0, 1, 0], [0, 0, 0]],
        curves3D=[typed("circle", radius=1), typed("line", direction=[1, 0, 0])],
        surfaces=[typed("plane")],
        edges=[
            {"curve": [n // 2, 1], "t": t, "start": n, "end": (n + 1) % 4}
            for n, t in enumerate([[4e-6, 6e-6], [6e-6, PI / 2], [0, 1], [0, 1]])
        ],
        loops=[{"edges": [[n, 1] for n in range(4)]}],
        faces=[{"surface": [0, 1], "loops": [[0, 1]]}],
    )
    assert area(gltf.load(tmp_path)) == near(PI / 4)


def test_the_oldest_form_is_drawn_from_its_mesh(tmp_path):
    gltf = with_solid()
    gltf["extensions"] = {BREP: {"breps": [{"faces": [], "mesh": gltf.mesh()}]}}
    gltf["nodes"] = [{"extensions": {BREP: {"brep": 0}}}]
    with pytest.warns(LineworkWarning, match="oldest form"):
        assert volume(gltf.load(tmp_path)) == near(1)


@pytest.mark.parametrize(
    ("surface", "expected"),
    [
        (typed("sphere", radius=2), 32 * PI / 3),
        (typed("torus", majorRadius=2, minorRadius=1), 4 * PI**2),
    ],
)
def test_a_face_without_loops_is_its_whole_surface(tmp_path, surface, expected):
    gltf = with_solid(surfaces=[surface], faces=[{"surface": [0]}])
    assert volume(gltf.load(tmp_path)) == near(expected)


@pytest.mark.parametrize(
    ("cone", "sign"),
    [
        ({"radius": 1, "semiAngle": -PI / 4}, 1),
        ({"origin": [0, 0, 1], "yAxis": [0, -1, 0], "semiAngle": PI / 4}, 1),
        ({"origin": [0, 0, 1], "semiAngle": PI / 4}, 1),  # on the far side of the tip
    ],
)
def test_a_cone_whose_tip_is_a_singularity(tmp_path, cone, sign):
    gltf = brep_can()
    gltf.brep["surfaces"][0] = typed("cone", **cone)
    gltf.brep["faces"][0]["surface"] = [0, sign]
    gltf.brep["loops"][1] = {"edges": [None], "traces": [{"relation": {"singularity": [0, 0, 1]}}]}
    gltf.brep["shells"][0]["faces"].pop()
    assert volume(gltf.load(tmp_path)) == near(PI / 3)


def test_a_rational_patch_is_laid_out_row_by_row_and_not_premultiplied(tmp_path):
    points = [[x, y, z] for x, y in ((1, 0), (1, 1), (0, 1)) for z in (0, 2)]
    patch = typed(
        "nurbs",
        controlPoints=points,
        weights=[1, 1, 0.5**0.5, 0.5**0.5, 1, 1],
        numControlPoints=[3, 2],
        order=[3, 2],
        numKnots=[6, 4],
        knotVector=[0, 0, 0, 1, 1, 1, 0, 0, 1, 1],
    )
    arcs = [
        typed("nurbs", controlPoints=points[z::2], weights=[1, 0.5**0.5, 1], order=3)
        for z in (0, 1)
    ]
    gltf = with_solid(
        vertices=[points[n] for n in (0, 4, 5, 1)],
        curves3D=[*arcs, *(typed("line", origin=points[n], direction=[0, 0, 1]) for n in (4, 0))],
        surfaces=[patch],
        edges=[
            {"curve": [0, 1], "t": [0, 1], "start": 0, "end": 1},
            {"curve": [2, 1], "t": [0, 2], "start": 1, "end": 2},
            {"curve": [1, -1], "t": [0, 1], "start": 2, "end": 3},
            {"curve": [3, -1], "t": [0, 2], "start": 3, "end": 0},
        ],
        loops=[{"edges": [[n, 1] for n in range(4)]}],
        faces=[{"surface": [0, 1], "loops": [[0, 1]]}],
    )
    assert area(gltf.load(tmp_path)) == near(PI)


def test_traces_and_a_seam(tmp_path):
    gltf = brep_can()
    tables = gltf.brep
    tables["vertices"] = [[1, 0, 0], [1, 0, 2]]
    seam = add(tables, "curves3D", typed("line", origin=[1, 0, 0], direction=[0, 0, 1]))
    add(tables, "edges", {"curve": [seam, 1], "t": [0, 2], "start": 0, "end": 1})
    sides = [([0, 0], [1, 0]), ([2 * PI, 0], [0, 1]), ([0, 2], [1, 0]), ([0, 0], [0, 1])]
    tables["curves2D"] = [typed("line", origin=o, direction=d) for o, d in sides]
    tables["loops"][0] = {
        "edges": [[0, 1], [2, 1], [1, -1], [2, -1]],
        "traces": [
            {"curve": [n, 1 if n < 2 else -1], "t": [0, 2 if n % 2 else 2 * PI]} for n in range(4)
        ],
    }
    tables["faces"][0]["loops"].pop()
    tables["shells"][0]["faces"].reverse()  # so that each rim is met before its seam
    scene = gltf.load(tmp_path)
    assert volume(scene) == near(2 * PI)
    curve, span = scene.bodies[0].shape.model.tables.traces[3]
    assert_allclose(curve.evaluate(span), [[2 * PI, 0], [2 * PI, 2000]])


@pytest.mark.parametrize("order", [1, -1])
def test_a_cavity_is_a_further_shell_in_any_order(tmp_path, order):
    gltf = brep_cubes((0, 3), (1, 1))
    gltf.brep["solids"][0]["shells"] = [[0, 1], [1, -1]][::order]
    scene = gltf.load(tmp_path)
    assert volume(scene) == near(26)
    assert scene.bodies[0].shape.model.topology.solid_outer.tolist() == [0 if order == 1 else 1]


def test_shells_side_by_side_are_solids_of_their_own(tmp_path):
    scene = brep_cubes((0, 1), (2, 1)).load(tmp_path)
    assert volume(scene) == near(2)
    assert len(scene.bodies[0].shape.model.topology.solid_outer) == 2


def test_a_cavity_that_faces_outward_is_repaired(tmp_path):
    with pytest.warns(LineworkWarning, match="repaired 6 of its 12 faces"):
        assert volume(brep_cubes((0, 3), (1, 1)).load(tmp_path)) == near(26)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("level", ["shell", "face", "surface", "loop", "edge"])
def test_one_wrong_sign_is_repaired_with_a_notice(tmp_path, model, level):
    make, expected = MODELS[model]
    gltf = make()
    tables = gltf.brep
    references = {
        "shell": tables["solids"][0]["shells"][0],
        "face": tables["shells"][0]["faces"][0],
        "surface": tables["faces"][0]["surface"],
        "loop": tables["faces"][0]["loops"][0],
        "edge": tables["loops"][0]["edges"][0],
    }
    turn(references[level])
    with pytest.warns(LineworkWarning, match=r"solids\[0\] was not consistently oriented"):
        scene = gltf.load(tmp_path)
    assert volume(scene) == near(expected)
    assert_allclose(bounds(scene), bounds(make().load(tmp_path)), atol=2e-3)


def test_the_solid_is_drawn_and_not_its_mesh_or_the_sketches_beside_it(tmp_path):
    gltf = brep_cubes((0, 1), (5, 1))
    gltf.brep["solids"][0]["shells"].pop()
    gltf["materials"] = [{"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}}]
    gltf["nodes"][0] |= {"mesh": gltf.mesh(gltf.primitive(CORNERS * 9, material=0))}
    gltf["nodes"].append(gltf["nodes"][0] | {"translation": [0, 2, 0]})
    scene = gltf.load(tmp_path)
    assert bounds(scene).tolist() == [[0, 0, 0], [1, 3, 1]]
    assert scene.bodies[0].shape.is_partner(scene.bodies[1].shape)
    assert scene.bodies[0].color == "#ff0000"


def test_a_reference_to_a_removed_mesh_is_harmless(tmp_path):
    gltf = brep_cubes()
    gltf.brep["solids"][0]["mesh"] = gltf["nodes"][0]["mesh"] = 0
    assert volume(gltf.load(tmp_path)) == near(1)


def test_the_tolerance_holds_in_the_world(tmp_path):
    gltf = brep_can()
    gltf["nodes"][0]["scale"] = [10, 10, 10]
    assert gltf.load(tmp_path, tolerance=5).bodies[0].shape.tessellation().tolerance == near(0.5)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda t: t["surfaces"][0].update(type="helicoid"), r"surfaces\[0\].type must be"),
        (lambda t: t["loops"][0]["edges"].pop(), r"loops\[0\] does not close"),
        (lambda t: t["loops"][0]["edges"].append([99, 1]), "is 99, but `edges` has 24"),
        (lambda t: t["surfaces"][0]["plane"].update(origin=[0, 0, 0.5]), "away from its surface"),
        (lambda t: t["surfaces"][0]["plane"].update(xAxis=[0, 0, 0]), r"surfaces\[0\] is not"),
        (lambda t: t["vertices"][0].__setitem__(0, np.nan), r"vertices\[0\] must be"),
        (lambda t: t["faces"][0].pop("loops"), r"faces\[0\] has no loop"),
    ],
)
def test_the_mesh_stands_in_for_one_unusable_solid(tmp_path, damage, message):
    gltf = brep_cubes((0, 1), (5, 1))
    gltf.brep["solids"] = [{"shells": [[n, 1]]} for n in (0, 1)]
    gltf["nodes"].append({"extensions": {BREP: {"solid": 1}}})
    damage(gltf.brep)
    with pytest.raises(LineworkError, match=f"model.gltf: solids.0. .*{message}.*no mesh"):
        gltf.load(tmp_path)

    gltf.brep["solids"][0]["mesh"] = gltf.mesh()
    with pytest.warns(LineworkWarning, match=f"{message}.*its mesh is drawn instead"):
        scene = gltf.load(tmp_path)
    assert [body.shape.model.is_mesh for body in scene.bodies] == [True, False]
    assert volume(scene) == near(2)

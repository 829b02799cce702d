import numpy as np
import pytest

from linework import brep
from linework.errors import LineworkError
from linework.limits import Limits
from linework.scene import Node, Scene
from linework.scene.transforms import placement
from linework.scene.tree import expand

CUBE = brep.box(2, 2, 2)


def scene_of(*nodes, **limits):
    return Scene(expand(nodes, Limits(**limits), "model"))


def cube(name, at=(0, 0, 0), **more):
    return Node(name, CUBE, matrix=placement(at=at), **more)


def ids(scene):
    return [body.id for body in scene.bodies]


def centres(scene, **moment):
    return scene.matrices(**moment)[:, :3, 3].tolist()


def test_ids_are_escaped_numbered_and_sorted():
    names = ["nut", "", "nut", "1", "nut~2", "%:.#/é"]
    scene = scene_of(Node("kit", children=[cube(name) for name in names]))
    assert {body.id: body.name for body in scene.bodies} == {
        "kit/nut": "nut",
        "kit/1": "",
        "kit/nut~2": "nut",
        "kit/1~2": "1",
        "kit/nut%7E2": "nut~2",
        "kit/%25%3A%2E%23%2Fé": "%:.#/é",
    }
    assert ids(scene) == sorted(ids(scene))


def test_placement_scales_then_turns_about_x_y_z_then_moves():
    matrix = placement(scale=(1, -2, 1), rotate=(90, 90, 0), at=(0, 0, 7))
    assert (matrix @ (0, 1, 0, 1)).tolist() == [-2, 0, 7, 1]


def test_matrices_include_the_location_of_the_shape():
    shape = CUBE.moved(brep.Location.from_matrix(placement(at=(5, 0, 0))))
    assert centres(scene_of(Node("A", shape, matrix=placement(rotate=(0, 0, 90))))) == [[0, 5, 0]]


def test_nothing_is_recomputed_until_something_changes():
    scene = scene_of(cube("A"), cube("B", (5, 0, 0)))
    matrices, bounds = scene.matrices(), scene.bounds()
    assert scene.matrices(time=3) is matrices
    assert scene.bounds() is bounds
    assert not matrices.flags.writeable

    scene.move("B", placement(rotate=(0, 0, 90)))
    scene.move("B", placement(at=(1, 0, 0)))
    assert centres(scene) == [[0, 0, 0], [1, 5, 0]]
    assert scene.bounds().tolist() == [[-1, -1, -1], [2, 6, 1]]
    assert matrices[1, :3, 3].tolist() == [5, 0, 0]

    scene.reset_moves()
    assert scene.bounds().tolist() == bounds.tolist()


def test_bounds_follow_a_modified_payload():
    group = brep.compound([CUBE])
    scene = scene_of(Node("A", group))
    assert scene.bounds()[1, 0] == 1
    group.add(CUBE.moved(brep.Location.from_matrix(placement(at=(5, 0, 0)))))
    assert scene.bounds()[1, 0] == 6


def test_bounds_are_tight_for_many_turned_instances():
    random = np.random.default_rng(1)
    shapes = [brep.torus(5, 1), CUBE]
    turns = random.uniform(0, 360, (20, 3))
    nodes = [
        Node("", shapes[n % 2], matrix=placement(2, turns[n % 19], random.normal(size=3)))
        for n in range(200)
    ]
    scene = scene_of(*nodes)
    for body, matrix, box in zip(scene.bodies, scene.matrices(), scene.body_bounds(), strict=True):
        x, y, z = np.abs(matrix[:3, :3].T)
        reach = x + y + z if body.shape.is_partner(CUBE) else 5 * np.hypot(x, y) + 2
        np.testing.assert_allclose(box - matrix[:3, 3], [-reach, reach], atol=1e-12)


def test_a_body_spins_about_its_own_origin_as_it_drifts():
    scene = scene_of(cube("A", (10, 0, 0), spin=(0, 0, 45), velocity=(0, 0, 3)), cube("B"))
    assert scene.matrices(time=2)[0].tolist() == placement(1, (0, 0, 90), (10, 0, 6)).tolist()
    assert scene.matrices(time=2)[1].tolist() == np.eye(4).tolist()
    assert scene.bounds(time=1)[1, 0] == pytest.approx(10 + 2**0.5)


def test_nested_motions_compose():
    moon = cube("moon", (10, 0, 0), velocity=(1, 0, 0))
    scene = scene_of(Node("arm", children=[moon], matrix=placement(2), spin=(0, 0, 90)))
    assert centres(scene, time=1) == [[0, 22, 0]]


def test_exploding_is_unchanged_by_hiding_and_comes_before_moves():
    scene = scene_of(cube("A", (0, 0, 0)), cube("B", (4, 0, 0)), cube("C", (20, 0, 0)))
    assert centres(scene, explode=0.5) == [[-5, 0, 0], [1, 0, 0], [25, 0, 0]]
    scene.move("B", placement(at=(0, 3, 0)))
    assert centres(scene.subset(["A", "B"]), explode=0.5) == [[-5, 0, 0], [1, 3, 0]]


def test_a_subset_moves_on_its_own():
    scene = scene_of(cube("A"), cube("B"))
    part = scene.subset(["A"])
    part.move("A", placement(at=(1, 0, 0)))
    assert (scene.moves, part.omitted) == ({}, ["B"])


@pytest.mark.parametrize(
    ("only", "skip", "left"),
    [
        (["nut"], [], ["kit/nut", "kit/nut~2"]),
        (["kit/nut~2"], [], ["kit/nut~2"]),
        (["kit"], ["n*"], ["kit/M2%2E5 [long]"]),
        (["M2.5 [long]"], [], ["kit/M2%2E5 [long]"]),
        ([], "kit", ["plate"]),
    ],
)
def test_globs_choose_by_name_id_or_ancestor(only, skip, left):
    kit = Node("kit", children=[cube("nut"), cube("nut"), cube("M2.5 [long]")])
    assert ids(scene_of(kit, cube("plate")).select(only, skip)) == left


def test_slips_in_choosing_and_moving_are_reported():
    scene = scene_of(cube("plate"))
    with pytest.raises(LineworkError, match="did you mean 'plate'"):
        scene.select(skip=["Plate"])
    with pytest.raises(LineworkError, match="leave no body"):
        scene.select(skip=["*"])
    with pytest.raises(LineworkError, match="transposed"):
        scene.move("plate", placement(at=(1, 0, 0)).T)
    with pytest.raises(LineworkError, match="finite"):
        scene.matrices(explode=float("nan"))


def test_a_cycle_of_nodes_is_refused():
    loop = cube("loop")
    loop.children.append(Node(children=[loop]))
    with pytest.raises(LineworkError, match="'loop' contains itself"):
        scene_of(loop)


def test_instances_and_depth_are_counted_without_expanding():
    node = cube("A")
    for _ in range(60):
        node = Node(children=[node, node])
    with pytest.raises(LineworkError, match="--max-instances"):
        scene_of(node)
    with pytest.raises(LineworkError, match="--max-depth"):
        scene_of(node, depth=60)

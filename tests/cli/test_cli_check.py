import json

import pytest

import linework as lw
from linework import brep
from linework.cli.main import main

OPEN_BOX = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\n"


def run(tmp_path, capsys, name, text, *options):
    (tmp_path / name).write_text(text)
    status = main(["check", str(tmp_path / name), *options])
    output = capsys.readouterr().out
    return status, json.loads(output) if "--json" in options else output


def cubes(*places):
    return "".join(
        f'[[body]]\nname = "B{n}"\nbox = [2, 2, 2]\nat = {at}\n' for n, at in enumerate(places)
    )


def test_a_sound_model_gets_its_counts_size_and_volume(tmp_path, capsys):
    scene = '[[body]]\nname = "A"\nbox = [1, 2, 3]\nscale = [-2, 1, 1]\n'
    status, found = run(tmp_path, capsys, "a.toml", scene, "--json")
    assert (status, found["ok"], found["size"]) == (0, True, [2, 2, 3])
    assert found["volume"] == pytest.approx(12)
    assert [found["counts"][kind] for kind in ("bodies", "faces", "edges", "vertices")] == [
        1,
        6,
        12,
        8,
    ]
    assert found["bodies"]["A"]["components"] == [
        {"euler_characteristic": 2, "borders": 0, "genus": 0}
    ]
    assert "No faults" in run(tmp_path, capsys, "a.toml", scene)[1]


def test_a_faulty_model_is_reported_and_still_draws(tmp_path, capsys):
    status, found = run(tmp_path, capsys, "open.obj", OPEN_BOX, "--json")
    ((fault,),) = [body["faults"] for body in found["bodies"].values()]
    assert (status, fault["name"], fault["count"]) == (1, "open_edge", 3)
    assert fault["message"] in run(tmp_path, capsys, "open.obj", OPEN_BOX)[1]
    drawing = lw.draw(lw.load(tmp_path / "open.obj"), direction=(1, 1, 1))
    assert len(drawing.edge_segments) == 6


def test_bodies_that_pass_through_each_other_are_named_and_those_that_touch_are_not(
    tmp_path, capsys
):
    scene = cubes([0, 0, 0], [-2, 0, 0], [1, 1, 1])
    status, found = run(tmp_path, capsys, "three.toml", scene, "--json")
    assert (status, found["intersecting"]) == (0, [["B0", "B2"]])
    assert "B0 and B2 pass through each other" in run(tmp_path, capsys, "three.toml", scene)[1]
    assert not run(tmp_path, capsys, "three.toml", scene, "--skip", "B2", "--json")[1][
        "intersecting"
    ]


def test_a_missing_model_is_bad_input(tmp_path, capsys):
    assert main(["check", str(tmp_path / "none.stl")]) == 2
    assert "none.stl" in capsys.readouterr().err


def test_the_next_frame_shows_a_modified_payload():
    group = brep.compound([block := brep.cube()])
    renderer = lw.Renderer(lw.load(group))
    camera = lw.Camera(direction=(1, -1, 1))
    assert len(renderer.render(camera).edge_segments) == 9
    group.add(block.moved(brep.Location.translation([5, 5, 0])))
    assert len(renderer.render(camera).edge_segments) == 18

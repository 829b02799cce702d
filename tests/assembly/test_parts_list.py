"""What counts as one item, and how the list is written."""

import csv
from pathlib import Path

import numpy as np
import pytest
from assemblies import as_meshes, body, bolted_lid, plate, ring, screw, tilted

import linework as lw
from linework import brep
from linework.scene import Body


def lines(scene, **options):
    return [(own.quantity, own.name) for own in lw.parts(scene, **options)]


def test_instances_are_one_item_under_their_common_name_and_the_largest_comes_first():
    items = lw.parts(bolted_lid())
    assert [own[:3] for own in items] == [
        (1, 1, "base"),
        (2, 1, "lid"),
        (3, 4, "bolt"),
        (4, 4, "washer"),
        (5, 4, "nut"),
    ]
    assert items[2].bodies == ("bolt_1", "bolt_2", "bolt_3", "bolt_4")


@pytest.mark.parametrize("seed", range(3))
def test_sizes_are_along_a_parts_own_edges_and_copies_are_known_in_any_place(seed):
    scene = tilted(bolted_lid(), seed)[0]
    assert [own.size for own in lw.parts(scene)][1:4] == [
        (60, 40, 5),
        (27.8, 10.44, 10.44),
        (12, 12, 1),
    ]
    assert [own.quantity for own in lw.parts(as_meshes(scene))] == [1, 1, 4, 4, 4]


def test_copies_that_are_meshed_differently_are_one_item():
    fine, coarse = (brep.cylinder(5, 20, tolerance=own) for own in (0.001, 0.03))
    assert len(fine.tessellation().points) != len(coarse.tessellation().points)
    assert lines(lw.Scene([body("pin", fine), body("pin (1)", coarse, (30, 0, 0))])) == [(2, "pin")]


def test_parts_that_differ_a_little_are_two_items():
    plates = [plate(60, 40, 5, [(x, 8)]) for x in (10, 11)]
    panels = [
        plate(400, 300, h, [(0, 0)], radius) for h, radius in ((3, 1.5), (3, 1.7), (2.5, 1.5))
    ]
    rods = [brep.cylinder(*size) for size in ((4, 500), (3.95, 500), (4, 501))]
    shims = [ring(5, 10, 0.1), ring(5, 10, 0.12)]
    shapes = [*plates, *panels, *rods, *shims, screw(1.5, 20), screw(1.5, 20.5)]
    scene = lw.Scene(body(f"p{n}", own) for n, own in enumerate(shapes))
    assert len(lw.parts(scene)) == len(shapes)


def test_a_mirror_image_is_another_item_unless_the_part_is_symmetric():
    hook = brep.revolve([(5, 0), (9, 0), (9, 1), (5, 6)], 90)
    twisted = brep.from_triangles(
        [(0, 0, 0), (9, 0, 0), (0, 5, 0), (0, 0, 3)], [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]
    )
    mirror = np.diag([-1.0, 1, 1, 1])
    for shape, quantities in (twisted, [1, 1]), (hook, [2]):
        scene = lw.Scene([body("left", shape), Body("right", "right", shape, placement=mirror)])
        assert [own.quantity for own in lw.parts(scene)] == quantities


def test_names_of_one_shape_that_have_nothing_in_common_are_all_kept():
    shape = ring(2, 5, 3)
    assert lines(lw.Scene([body("foot", shape), body("spacer", shape)])) == [(2, "foot / spacer")]


def test_a_part_number_is_a_name():
    bodies = [body("kit/6001", ring(6, 14, 8)), body("kit/Body1", ring(1, 2, 1))]
    assert lines(lw.Scene(bodies)) == [(1, "6001"), (1, "kit")]


def test_the_solids_of_a_product_are_one_part_if_they_adjoin():
    head, shank = brep.cylinder(4, 2), brep.cylinder(2, 10)
    bodies = [body("plate:1", plate(40, 40, 2), product="Plate")]
    for name, x in ("screw:1", 0), ("screw:2", 20):
        bodies += [
            body(f"{name}/Body1", head, (x, 0, 6), product="M4x10"),
            body(f"{name}/Body2", shank, (x, 0, 0), product="M4x10"),
        ]
    bodies += [body(f"pins/Body{n}", shank, (9 * n, 30, 0), product="Pin") for n in (1, 2, 3)]
    assert lines(lw.Scene(bodies)) == [(1, "Plate"), (2, "M4x10"), (3, "Pin")]


def test_whole_makes_a_sub_assembly_one_item(shell):
    assert "4  pedestal" in shell("parts scenes/gearbox.toml --whole pedestal")
    assert "4  frame" in shell("parts scenes/gearbox.toml")


def test_names_stay_text_in_a_spreadsheet(shell):
    names = ["=1+1", "@x", "-2", "007", "1E5", "3-12", "MAR-1", 'a, "b"', "Öler", "608ZZ"]
    tables = (
        f"[[body]]\nname = '{name}'\nbox = [{30 - n}, 9, 9]\n" for n, name in enumerate(names)
    )
    Path("odd.toml").write_text("".join(tables), encoding="utf-8")
    shell("parts odd.toml -o parts.csv")
    with open("parts.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows[0] == {"item": "1", "quantity": "1", "name": "'=1+1", "size": "30 x 9 x 9"}
    assert [row["name"] for row in rows] == [*(f"'{name}" for name in names[:7]), *names[7:]]


def test_a_list_is_only_written_as_csv(shell):
    assert "end the name with .csv" in shell.refuses("parts scenes/gearbox.toml -o parts.xlsx")


def test_ten_inserts_that_were_each_saved_and_meshed_by_itself_are_one_item(corpus):
    items = lw.parts(corpus / "bench" / "klicky_probe.step")
    assert [own.quantity for own in items] == [1, 1, 1, 1, 1, 1, 2, 8, 10]


def test_as1_has_five_parts(corpus):
    scene = lw.load(corpus / "bench" / "as1.step")
    assert lines(scene) == [(1, "plate"), (2, "l-bracket"), (1, "rod"), (6, "bolt"), (8, "nut")]
    copies = lw.parts(as_meshes(tilted(scene, 1)[0]))
    assert [own.quantity for own in copies] == [1, 2, 1, 6, 8]

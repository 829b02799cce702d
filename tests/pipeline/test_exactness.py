"""Where the model has a line, a circle or an ellipse, the drawing has it to 1e-6 of its size.

Each solid is turned about its own axis, so that no point of its tessellation lies where the
answer does.
"""

from collections import Counter
from pathlib import Path

import ink
import numpy as np
import pytest
import read_back
from solids import ball, box, cone, pipe, ring, rod, rotation

import linework as lw

CASES = Path(__file__).parents[1] / "cases"
EXACT = 1e-6  # of a part's diagonal
TURNED = (0, 0, 0), (0, 0, 17.3)
ORIGIN = {"target": (0, 0, 0)}
CAMERAS = {
    "front": {"view": "front"} | ORIGIN,
    "oblique": {"from": (3, -5, 2)} | ORIGIN,
    "perspective": {"eye": (30, -50, 20)} | ORIGIN,
    "off centre": {"eye": (30, -50, 20), "target": (12, 5, -7)},
}
any_camera = pytest.mark.parametrize("camera", CAMERAS.values(), ids=CAMERAS)


def allowance(solid):
    return EXACT * np.linalg.norm(np.ptp(solid.extent, axis=0))


def of_kind(drawing, kind):
    segments = [segment for segment in ink.all_segments(drawing) if segment["kind"] == kind]
    assert segments
    return segments


def kinds_of_arc(segments):
    return {segment.get("arc", {"kind": "none"})["kind"] for segment in segments}


def points_of(segments):
    """What a reader may measure: each polyline's points, and its whole arc or else its chords."""
    found = []
    for segment in segments:
        found += [xy := np.array(segment["xy"])]
        if arc := segment.get("arc"):
            t = np.radians(arc["start"] + arc["sweep"] * np.linspace(0, 1, 25))
            z = arc["radii"][0] * np.cos(t) + 1j * arc["radii"][1] * np.sin(t)
            z *= np.exp(1j * np.radians(arc["rotation"]))
            found += [np.c_[z.real, z.imag] + arc["center"]]
        else:
            found += [(xy[1:] + xy[:-1]) / 2]
    return np.concatenate(found)


# Silhouettes


@any_camera
@pytest.mark.parametrize(
    "solid",
    [
        rod("rod", 7, 20, *TURNED),
        rod("disc", 12, 0.8, *TURNED),
        cone("cone", 9, 0, 20, *TURNED),
        cone("frustum", 9, 4, 12, *TURNED),
    ],
    ids=lambda solid: solid.name,
)
def test_silhouettes_of_a_cylinder_or_cone_are_its_two_tangent_lines(easel, solid, camera):
    drawing = easel.sound([solid], camera)
    lens, silhouettes = ink.Lens(drawing["camera"]), of_kind(drawing, "silhouette")
    assert kinds_of_arc(silhouettes) == {"none"}
    lines = lens.project(solid.silhouettes(lens.viewpoint)).reshape(2, -1, 2)[:, [0, -1]] @ (1, 1j)
    along = (lines[:, 1] - lines[:, 0]) / abs(lines[:, 1] - lines[:, 0])
    aside = abs((((points_of(silhouettes) @ (1, 1j))[:, None] - lines[:, 0]) / along).imag)
    assert set(aside.argmin(axis=1)) == {0, 1}
    assert aside.min(axis=1).max() < allowance(solid)


@pytest.mark.parametrize("name", CAMERAS)
def test_silhouette_of_a_sphere_is_the_conic_that_its_tangent_rays_draw(easel, name):
    solid = ball("A", 7, (0, 0, 0), (20, 30, 40))
    drawing = easel.sound([solid], CAMERAS[name])
    silhouettes = of_kind(drawing, "silhouette")
    assert kinds_of_arc(silhouettes) == {"ellipse" if name == "off centre" else "circle"}
    start, heading = ink.Lens(drawing["camera"]).sight_lines(points_of(silhouettes), 0)
    passing = np.linalg.norm(np.cross(start, heading), axis=1)
    assert passing == pytest.approx(7, abs=allowance(solid))


@pytest.mark.parametrize("distance", [None, 40])
def test_torus_seen_along_its_axis_is_two_circles(easel, distance):
    solid = ring("A", 8, 3, *TURNED)
    camera = {"eye": (0, 0, distance)} if distance else {"view": "top"}
    silhouettes = of_kind(easel.sound([solid], camera | ORIGIN), "silhouette")
    assert kinds_of_arc(silhouettes) == {"circle"}
    radii = np.array([5, 11])
    if distance:  # the two tangents from the eye to a section of the tube
        half = np.arcsin(3 / np.hypot(8, distance))
        radii = distance * np.tan(np.arctan(8 / distance) + np.array([-half, half]))
    misses = abs(np.linalg.norm(points_of(silhouettes), axis=1)[:, None] - radii)
    assert set(misses.argmin(axis=1)) == {0, 1}
    assert misses.min(axis=1).max() < allowance(solid)


def test_torus_seen_from_the_side_is_two_lines_and_two_half_circles(easel):
    solid = ring("A", 8, 3, *TURNED)
    outline = ink.visible(easel.sound([solid], CAMERAS["front"]))
    x, y = abs(points_of(outline)).T
    assert np.hypot(np.maximum(x - 8, 0), y) == pytest.approx(3, abs=allowance(solid))
    sweeps = [abs(segment["arc"]["sweep"]) for segment in outline if "arc" in segment]
    assert sum(sweeps) == pytest.approx(360, abs=1e-3)


@pytest.mark.parametrize("name", ["oblique", "perspective"])
def test_torus_seen_obliquely_claims_no_arc(easel, name):
    drawing = easel.draw([ring("A", 8, 3, *TURNED)], CAMERAS[name])
    assert kinds_of_arc(of_kind(drawing, "silhouette")) == {"none"}


# Dimensions


def printed_sizes(shell, model):
    shell(f"sheet {model} -o sheet.dxf")
    space = read_back.dxf_document("sheet.dxf").modelspace()
    parts = (part for own in space.query("DIMENSION") for part in own.virtual_entities())
    return Counter(part.dxf.text for part in parts if part.dxftype() == "TEXT")


@pytest.mark.parametrize(("model", "size"), [("disc.toml", "600"), ("disc100x3.step", "100")])
def test_sheet_prints_the_diameter_of_a_disc(shell, model, size):
    assert printed_sizes(shell, model)[size] == 2


@pytest.mark.parametrize("turn", [0, 17.3])
@pytest.mark.parametrize(
    ("diameter", "height"),
    [(24, 0.5), (50, 1.5), (120, 2.5), (250, 12), (600, 0.8), (1000, 30), (3000, 10), (3000, 200)],
)
def test_thin_disc_has_its_own_size_in_the_drawing_and_on_the_sheet(shell, diameter, height, turn):
    solid = rod("A", diameter / 2, height, (0, 0, 0), (0, 0, turn))
    Path("thin.toml").write_text(solid.to_toml())
    sizes = np.ptp(points_of(ink.visible(shell.drawing("thin.toml --view front"))), axis=0)
    assert sizes == pytest.approx([diameter, height], abs=allowance(solid))
    printed = printed_sizes(shell, "thin.toml")
    assert (printed[str(diameter)], printed[str(height)]) == (2, 1)


def test_filleted_shaft_reaches_the_dxf_as_four_lines_and_two_arcs(shell):
    shell("draw filleted_shaft.step --view front --target 0,0,0 -o shaft.dxf")
    parts = []
    for entity in read_back.dxf_document("shaft.dxf").modelspace().query("*[layer=='VISIBLE']"):
        parts += entity.virtual_entities() if entity.dxftype() == "LWPOLYLINE" else [entity]
    assert Counter(part.dxftype() for part in parts) == {"LINE": 4, "ARC": 2}
    lines, arcs = ([p.dxf for p in parts if p.dxftype() == kind] for kind in ("LINE", "ARC"))
    lengths = sorted(line.start.distance(line.end) for line in lines)
    assert lengths == pytest.approx([20, 30, 35, 35], abs=EXACT * 58)
    circles = np.array(sorted((arc.center.x, arc.center.y, arc.radius) for arc in arcs))
    assert circles == pytest.approx(np.array([(-10, 35, 5), (10, 35, 5)]), abs=EXACT * 58)


# Cuts

BUSH = pipe("A", 15, 15, 50, 25, (0, 0, 25))  # what bush.step holds
CUTS = {
    "bush along its axis": (BUSH, (0, 0, 25), (0, -1, 0), "none"),
    "bush along its axis, turned": (BUSH, (0, 0, 25), (0.6, -0.8, 0), "none"),
    "bush beside its axis": (BUSH, (0, -7, 25), (0, -1, 0), "none"),
    "bush across": (BUSH, (0, 0, 20), (0, 0, 1), "circle"),
    "bush aslant": (BUSH, (0, 0, 25), (0.28, 0, 0.96), "ellipse"),
    "cone along its axis": (cone("A", 9, 3, 20, *TURNED), (0, 0, 0), (0, -1, 0), "none"),
    "cone across": (cone("A", 9, 3, 20, *TURNED), (0, 0, 2), (0, 0, 1), "circle"),
    "cone aslant": (cone("A", 9, 3, 20, *TURNED), (0, 0, 0), (0.6, 0, 0.8), "ellipse"),
    "sphere": (ball("A", 7, *TURNED), (1, -2, 3), (0.48, -0.64, 0.6), "circle"),
    "torus along its axis": (ring("A", 8, 3, *TURNED), (0, 0, 0), (0, -1, 0), "circle"),
    "torus across": (ring("A", 8, 3, *TURNED), (0, 0, 1.1), (0, 0, 1), "circle"),
}


@pytest.mark.parametrize("name", CUTS)
def test_border_of_a_cut_lies_on_the_true_surface(easel, name):
    solid, point, normal, arc = CUTS[name]
    model = CASES / "bush.step" if solid is BUSH else easel.load(solid.to_toml())
    options = {"section": lw.Section(point, normal), "direction": normal, "target": point}
    drawing = lw.draw(model, facets=True, **options).to_dict()
    border = of_kind(drawing, "section")
    assert kinds_of_arc(border) == {arc}
    rings = [ring for f in drawing["facets"] if f["section"] for ring in (f["outer"], *f["holes"])]
    on_plane, _ = ink.Lens(drawing["camera"]).ray(np.r_[points_of(border), np.concatenate(rings)])
    assert abs(solid.height(on_plane)).max() < allowance(solid)


def test_bore_of_the_bush_measures_30_in_section(shell):
    drawing = shell.drawing("bush.step --view front --section y=0 --facets")
    left, right = sorted(ink.polygon(f).bounds for f in drawing["facets"] if f["section"])
    sizes = right[0] - left[2], right[2] - left[0]
    assert sizes == pytest.approx((30, 80), abs=allowance(BUSH))


# Endpoints


@pytest.mark.parametrize("distance", [None, 60])
@pytest.mark.parametrize(
    "behind",
    [box("B", (40, 5, 1), (1, 2, -20), (0, 0, 25)), rod("B", 6, 1, (8, 3, -20), (0, 0, 40))],
    ids=["edge", "circle"],
)
@pytest.mark.parametrize(
    "front", [rod("A", 7, 2, (0, 0, -1), (0, 0, 17.3)), ball("A", 7)], ids=["rim", "silhouette"]
)
def test_line_goes_behind_a_circle_at_a_point_of_that_circle(easel, front, behind, distance):
    camera = {"eye": (0, 0, distance)} if distance else {"view": "top"}
    drawing = easel.sound([front, behind], camera | ORIGIN, hidden=False)
    ends = [end for end in drawing["endpoints"].values() if end["kind"] == "oc"]
    assert len(ends) == (4 if behind.shape == "box" else 2)
    radius = 7 / np.sqrt(1 - (7 / distance) ** 2) if distance and front.shape == "sphere" else 7
    xy = np.array([end["xy"] for end in ends])
    assert np.linalg.norm(xy, axis=1) == pytest.approx(radius, abs=allowance(front))
    origin, heading = ink.Lens(drawing["camera"]).ray(xy)
    on_top = origin + heading * (-19.5 - origin[:, 2:]) / heading[:, 2:]
    assert behind.distance_to_edges(on_top).max() < allowance(behind)


# Bounds


@pytest.mark.parametrize("turn", [(0, 0, 17.3), (20, 30, 40)])
@pytest.mark.parametrize(
    ("make", "circles", "thickness"),
    [
        (lambda *place: rod("A", 7, 20, *place), [(7, -10), (7, 10)], 0),
        (lambda *place: cone("A", 9, 4, 12, *place), [(9, -6), (4, 6)], 0),
        (lambda *place: ball("A", 7, *place), [(0, 0)], 7),
        (lambda *place: ring("A", 8, 3, *place), [(8, 0)], 3),
    ],
    ids=["cylinder", "cone", "sphere", "torus"],
)
def test_bounds_touch_the_true_surface(easel, make, circles, thickness, turn):
    """Each solid has the bounds of some circles (r, z) about its axis, thickened."""
    solid, axis = make((5, -3, 2), turn), rotation(turn)[:, 2]
    reaches = [z * axis + side * r * np.sqrt(1 - axis**2) for r, z in circles for side in (-1, 1)]
    wanted = np.add(solid.at, [np.min(reaches, 0) - thickness, np.max(reaches, 0) + thickness])
    assert easel.load(solid.to_toml()).bounds() == pytest.approx(wanted, abs=allowance(solid))


@pytest.mark.parametrize(
    ("model", "radius", "height"), [("bush.step", 40, 50), ("filleted_shaft.step", 15, 40)]
)
def test_bounds_of_a_step_part_are_its_true_sizes(model, radius, height):
    wanted = np.array([[-radius, -radius, 0], [radius, radius, height]])
    exactly = EXACT * np.linalg.norm(np.ptp(wanted, axis=0))
    assert lw.load(CASES / model).bounds() == pytest.approx(wanted, abs=exactly)

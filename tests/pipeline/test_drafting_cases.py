"""What a drafter meets every day, with lengths and facet counts known in closed form.

Parts are turned about their axes, so that their meshes line up neither with each other nor with
the view.
"""

from math import cos, hypot, pi, radians, sqrt, tan

import ink
import numpy as np
import pytest

import linework as lw

RELATIVE_ERROR = 3e-3
TURNED = "rotate = [0, 0, 17]"

# From here, a level circle is half as high as it is wide.
ABOVE = {"from": (0, -sqrt(3), 1)}
UPRIGHT = cos(pi / 6)  # the length there of a vertical millimetre
FRONT, TOP = {"view": "front"}, {"view": "top"}


def ellipse(a, b):
    angles = np.linspace(0, 2 * pi, 360, endpoint=False)
    return 2 * pi * np.hypot(a * np.sin(angles), b * np.cos(angles)).mean()


def rim(radius):
    return ellipse(radius, radius / 2)


def body(shape, *placement):
    return "\n".join([shape, *placement])


def block(x, y, z, *placement):
    return body(f"box = {[x, y, z]}", *placement)


def ball(radius, *placement):
    return body(f"sphere = {{ radius = {radius} }}", *placement)


def rod(radius, height, *placement):
    return body(f"cylinder = {{ radius = {radius}, height = {height} }}", *placement)


def cone(radius, top_radius, height, *placement):
    sizes = f"radius = {radius}, top_radius = {top_radius}, height = {height}"
    return body(f"cone = {{ {sizes} }}", *placement)


def ring(radius, tube, *placement):
    return body(f"torus = {{ radius = {radius}, tube = {tube} }}", *placement)


def pipe(bore, radius, height, *placement):
    low, high = -height / 2, height / 2
    outline = [[bore, low], [radius, low], [radius, high], [bore, high]]
    return body(f"revolve = {{ outline = {outline} }}", *placement)


def case(name, bodies, camera, *, closed=True, **wanted):
    text = "".join(f'[[body]]\nname = "B{i}"\n{table}\n' for i, table in enumerate(bodies))
    return pytest.param(text, camera, closed, wanted, id=name)


PLATE = block(30, 30, 10, "at = [0, 0, -5]")

THIN_WALLS = [
    case("foil pipe, end on", [pipe(9.98, 10, 20, TURNED)], TOP, visible=39.96 * pi, facets=1),
    case(
        "foil pipe, from above",
        [pipe(9.98, 10, 20, TURNED)],
        ABOVE,
        visible=1.5 * rim(10) + rim(9.98) + 40 * UPRIGHT,
        facets=3,
    ),
    case(
        "foil pipe hides its plug",
        [pipe(9.98, 10, 20), rod(9.98, 10, TURNED)],
        FRONT,
        visible=80,
        hidden=79.92,
        facets=1,
    ),
    case(
        "ball just inside a ball",
        [ball(10), ball(9.95, "rotate = [10, 20, 30]")],
        FRONT,
        visible=20 * pi,
        hidden=19.9 * pi,
    ),
    case("loose pin", [pipe(5, 10, 10), rod(4.97, 20)], TOP, visible=39.94 * pi, facets=2),
    case("pressed pin", [pipe(5, 10, 10), rod(5.05, 20)], TOP, visible=30.1 * pi, hidden=10 * pi),
]

CONTACT = [
    case("recessed pin", [pipe(5, 10, 10), rod(5, 6, TURNED)], ABOVE, intersection=0, facets=4),
    case(
        "mirrored and scaled pin",
        [pipe(5, 10, 10, "scale = [1, -1, 1]"), rod(2.5, 10, "scale = [-2, 2, 2]", TURNED)],
        FRONT,
        visible=100,
        hidden=20,
        intersection=0,
        facets=3,
    ),
    case(
        "equal rods end to end",
        [rod(10, 10), rod(10, 10, "at = [0, 0, 10]", TURNED)],
        ABOVE,
        visible=2 * rim(10) + 40 * UPRIGHT,
        hidden=rim(10),
        facets=3,
    ),
    case(
        "the same rod twice",
        [rod(10, 20), rod(10, 20, TURNED)],
        ABOVE,
        visible=1.5 * rim(10) + 40 * UPRIGHT,
        hidden=rim(10) / 2,
        facets=2,
    ),
    case(
        "equal rods that overlap along their axis",
        [rod(10, 20), rod(10, 20, "at = [0, 0, 10]", TURNED)],
        ABOVE,
        visible=2.5 * rim(10) + 60 * UPRIGHT,
        intersection=0,
        facets=4,
    ),
    case(
        "pin standing out of its bore",
        [pipe(6.4, 11, 16.7), rod(6.4, 82.7, "at = [0, 0, 33]", "rotate = [0, 0, 84.8]")],
        {"from": (1, -1, sqrt(6))},
        intersection=0,
        facets=4,
    ),
    case("ball in a pipe", [pipe(5, 8, 20, TURNED), ball(5)], TOP, visible=26 * pi, facets=2),
    case(
        "ring on a rod",
        [rod(5, 20), ring(7, 2, TURNED)],
        FRONT,
        visible=80 + 4 * pi,
        intersection=0,
        facets=3,
    ),
    case(
        "cone in its seat",
        [
            body("revolve = { outline = [[2, 0], [12, 0], [12, 10], [7, 10]] }"),
            cone(2, 7, 10, "at = [0, 0, 5]", TURNED),
        ],
        ABOVE,
        visible=1.5 * rim(12) + rim(7) + 20 * UPRIGHT,
        intersection=0,
        facets=3,
    ),
    case(
        "cones tip to tip",
        [cone(5, 0, 10, "at = [0, 0, -5]"), cone(0, 5, 10, "at = [0, 0, 5]", TURNED)],
        FRONT,
        visible=20 + 4 * hypot(5, 10),
        facets=2,
    ),
]

OVERLAP = [
    case(
        "tee of equal rods",
        [rod(5, 15, "at = [0, 0, 7.5]", TURNED), rod(5, 30, "rotate = [0, 90, 0]")],
        FRONT,
        visible=100 + 10 * sqrt(2),
        facets=2,
    ),
    case(
        "half-sunk rod",
        [PLATE, rod(4, 20, "rotate = [90, 17, 0]")],
        TOP,
        visible=176,
        hidden=0,
        facets=2,
    ),
    case(
        "equal rods side by side, cut beside a side of the mesh",
        [rod(8.6, 9.7), rod(8.6, 9.7, "at = [8.6, 0, 0]", "rotate = [0, 0, 36.4]")],
        FRONT,
        visible=80.7,
        intersection=9.7,
        facets=2,
    ),
    case("half-sunk ball", [PLATE, ball(5, TURNED)], TOP, visible=120 + 10 * pi, hidden=0),
    case("half-sunk ring", [PLATE, ring(10, 3, TURNED)], TOP, visible=120 + 40 * pi, facets=3),
    case(
        "ball partly before a ball",
        [ball(5, "at = [5, 40, 0]"), ball(5)],
        FRONT,
        occluding=10 * pi / 3,
    ),
]

CAMERAS = [
    case(
        "ring whose hole has all but closed",
        [ring(10, 3)],
        {"from": (0, -1, tan(radians(17.5)))},
        closed=False,
        facets=1,
    ),
    case(
        "flat mirrored ellipsoid",
        [ball(5, "scale = [20, 20, -1]", TURNED)],
        FRONT,
        visible=ellipse(100, 5),
        hidden=0,
        facets=1,
    ),
    case(
        "eye inside a rod",
        [rod(5, 20)],
        {"eye": (0, 0, 0), "target": (0, 0, 10), "near": 1},
        visible=10 * pi,
        area=2500 * pi,
        facets=2,
    ),
    case(
        "near plane through a ball",
        [ball(6)],
        {"eye": (0, -10, 0), "near": 5},
        visible=15 * pi,
        area=7.5**2 * pi,
    ),
    case(
        "eye at the apex of a frustum",
        [cone(10, 5, 10)],
        {"eye": (0, 0, 15)},
        visible=15 * pi,
        hidden=0,
        facets=1,
    ),
    case(
        "window on a quarter of a ball",
        [ball(10)],
        FRONT | {"window": (0, 0, 20, 20)},
        closed=False,
        visible=5 * pi,
        area=25 * pi,
    ),
]

SECTIONS = [
    case(
        "slanting cut keeps the outline",
        [rod(5, 40, TURNED)],
        FRONT | {"section": "0,0,0:1,0,1"},
        visible=50 + 10 * sqrt(2),
        hidden=0,
        facets=1,
    ),
    case(
        "cut through a cone's tip",
        [cone(10, 0, 24, TURNED)],
        FRONT | {"section": "y=0"},
        visible=72,
        cut_area=240,
    ),
    case(
        "cut that grazes a ring",
        [ring(10, 3, TURNED)],
        TOP | {"section": "z=3"},
        visible=40 * pi,
        cut_area=0,
    ),
    case(
        "cut beside the axis of a pin",
        [pipe(5, 10, 10), rod(5, 20, TURNED)],
        FRONT | {"section": "y=3"},
        visible=60 + 4 * sqrt(91),
        cut_area=80 + 20 * sqrt(91),
        facets=3,
    ),
    case(
        "cut in the plane of an inner face",
        [
            "extrude = { height = 5, outline = "
            "[[0, 0], [20, 0], [20, 10], [10, 10], [10, 20], [0, 20]] }"
        ],
        {"view": "back", "section": "y=10"},
        visible=55,
        cut_area=50,
        facets=2,
    ),
]


def measures(drawing):
    facets = drawing["facets"]
    return {
        "visible": ink.length(ink.visible(drawing)),
        "hidden": ink.length(drawing["hidden_segments"]),
        "intersection": ink.length(drawing["intersection_segments"]),
        "occluding": ink.length(drawing["occluding_segments"]),
        "area": sum(ink.polygon(facet).area for facet in facets),
        "cut_area": sum(ink.polygon(facet).area for facet in facets if facet["section"]),
        "facets": len(facets),
    }


@pytest.mark.parametrize(
    ("bodies", "camera", "closed", "wanted"), THIN_WALLS + CONTACT + OVERLAP + CAMERAS + SECTIONS
)
def test_closed_form(easel, bodies, camera, closed, wanted):
    found = measures(easel.sound(bodies, camera, closed=closed))
    assert {name: found[name] for name in wanted} == pytest.approx(wanted, rel=RELATIVE_ERROR)


@pytest.mark.parametrize("turn", [0, 17])
def test_a_ball_that_fills_its_rod_is_hidden_all_round(easel, turn):
    """Its silhouette shows for a stretch between the rod's triangles and the rod's true outline."""
    bodies = "".join(
        f'[[body]]\nname = "{name}"\n{shape}\n'
        for name, shape in (("ROD", rod(5, 20, f"rotate = [0, 0, {turn}]")), ("BALL", ball(5)))
    )
    found = measures(easel.sound(bodies, FRONT))
    assert (found["visible"], found["hidden"]) == pytest.approx((60, 10 * pi), rel=RELATIVE_ERROR)


def test_a_freeform_ball_keeps_its_whole_outline():
    """Its mesh is irregular, so vertices stand out past the chords of the silhouette."""
    builders = pytest.importorskip("OCP.BRepBuilderAPI")
    primitives = pytest.importorskip("OCP.BRepPrimAPI")
    sphere = primitives.BRepPrimAPI_MakeSphere(6).Shape()
    freeform = builders.BRepBuilderAPI_NurbsConvert(sphere).Shape()
    found = measures(lw.draw(freeform, view="top", hidden=True, facets=True).to_dict())
    assert (found["facets"], found["hidden"]) == (1, 0)
    assert found["visible"] == pytest.approx(12 * pi, rel=RELATIVE_ERROR)

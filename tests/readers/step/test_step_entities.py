"""linework's own reader, on the ways in which a STEP file can say a thing."""

import re
from functools import partial
from math import pi, sqrt

import numpy as np
import pytest
from occt_checks import area_vectors, kinds, length, open_sides, volume
from step_texts import MM, RADIAN, Step, flag, listed

import linework as lw
from linework import brep

pytestmark = pytest.mark.filterwarnings("error")

load = partial(lw.load, reader="builtin", cache=False)
DRUM = pytest.approx(20 * pi, rel=2e-3)


def mesh_of(path):
    (body,) = load(path).bodies
    return body.shape.tessellation()


def area(mesh):
    return np.linalg.norm(area_vectors(mesh), axis=1).sum()


def scattered(text):
    return re.sub(r"#(\d+)", lambda found: f"#{10**12 - 7919 * int(found[1])}", text)


def backward(text):
    lines = text.splitlines(keepends=True)
    return "".join(lines[:5] + lines[5:-2][::-1] + lines[-2:])


def wrapped(text):
    head, data = text.split("DATA;\n")
    data, tail = data.split("ENDSEC")
    return f"{head}DATA;\n" + re.sub("(.{7})", "\\1\n", data.replace("\n", "")) + f"\nENDSEC{tail}"


SPELLINGS = {
    "one line": lambda text: text.replace("\n", ""),
    "lines cut anywhere": wrapped,
    "spaces": lambda text: re.sub("([(),=])", r" \1\t", text),
    "comments": lambda text: text.replace(",", "/* it's #1=A(); */,"),
    "lower case": lambda text: re.sub(r"#\d+=.*", lambda found: found[0].lower(), text),
    "sparse names": scattered,
    "used before defined": backward,
    "numbers": lambda text: text.replace("5.0", "+.5E+01").replace("2.0", "200e-2"),
    "strings": lambda text: text.replace("('',", "('a;b''c,/*#9=(',"),
    "a lone quote": lambda text: text.replace("('',", "('Bob's',"),
    "two sections": lambda text: text.replace("#9=", "ENDSEC;\nDATA('b',('S'));\n#9="),
}


@pytest.mark.parametrize("way", SPELLINGS)
def test_however_the_text_is_laid_out_it_gives_the_same_points(tmp_path, way):
    step = Step()
    plain = mesh_of(path := step.save(tmp_path, step.drum()))
    path.write_text(SPELLINGS[way](step.text()))
    assert np.array_equal(mesh_of(path).points, plain.points)
    assert volume(plain) == DRUM


def converted(step, name, kind, size, base):
    measure = step.add(f"{kind}_MEASURE_WITH_UNIT({kind}_MEASURE({size}),{step.add(base)})")
    return f"(CONVERSION_BASED_UNIT('{name}',{measure}) {kind}_UNIT() NAMED_UNIT(*))"


@pytest.mark.parametrize(
    ("unit", "size", "name"),
    [
        (lambda step: MM, 1, "mm"),
        (lambda step: MM.replace(".MILLI.", "$"), 1000, "m"),
        (lambda step: converted(step, "INCH", "LENGTH", 25.4, MM), 25.4, "in"),
        (
            lambda s: converted(s, "FOOT", "LENGTH", 12.0, converted(s, "IN", "LENGTH", 25.4, MM)),
            304.8,
            "ft",
        ),
    ],
)
def test_lengths_and_angles_are_converted_and_the_unit_is_kept(tmp_path, unit, size, name):
    step = Step()
    rim, cone = step.rim(3, 3), step.add(f"CONICAL_SURFACE('',{step.axes()},0.,45.)")
    top = step.face(step.plane((0, 0, 3)), [(rim, True)])
    solid = step.solid([step.face(cone, [(rim, False)]), top])
    degree = converted(step, "DEGREE", "PLANE_ANGLE", pi / 180, RADIAN)
    (body,) = load(step.save(tmp_path, solid, length=unit(step), angle=degree)).bodies
    assert volume(body.shape.tessellation()) == pytest.approx(9 * pi * size**3, rel=2e-3)
    assert (body.unit, body.product) == (name, "part")


@pytest.mark.parametrize("wrong", ["all", "wall", "lid", "lid's loop"])
def test_a_flag_that_is_the_wrong_way_round_is_mended(tmp_path, wrong):
    step = Step()
    (body,) = load(step.save(tmp_path, step.drum(wrong=[wrong]))).bodies
    assert volume(body.shape.tessellation()) == DRUM
    assert not brep.check(body.shape).faults


@pytest.mark.parametrize("is_turned", [True, False])
def test_a_void_faces_inward_whichever_way_it_is_written(tmp_path, is_turned):
    step = Step()
    shells = []
    for radius in (3, 1):
        ball = step.face(step.add(f"SPHERICAL_SURFACE('',{step.axes()},{radius}.)"))
        shells.append(step.add(f"CLOSED_SHELL('',({ball}))"))
    void = step.add(f"ORIENTED_CLOSED_SHELL('',*,{shells[1]},{'.F.' if is_turned else '.T.'})")
    mesh = mesh_of(step.save(tmp_path, step.add(f"BREP_WITH_VOIDS('',{shells[0]},({void}))")))
    assert volume(mesh) == pytest.approx(26 * 4 / 3 * pi, rel=3e-3)


def test_a_fillet_with_a_seam_is_the_side_that_its_seam_is_on_whatever_its_flag(tmp_path):
    step = Step()
    low, high = step.vertex((4, 0, 0)), step.vertex((3, 0, 1))
    rims = step.edge(low, low, step.circle(4)), step.edge(high, high, step.circle(3, 1))
    seam = step.edge(low, high, step.add(f"CIRCLE('',{step.axes((3, 0, 0), (0, -1, 0))},1.)"))
    loop = [(rims[0], True), (seam, True), (rims[1], False), (seam, False)]
    fillet = step.face(
        step.add(f"TOROIDAL_SURFACE('',{step.axes()},3.,1.)"), loop, same_sense=False
    )
    mesh = mesh_of(step.save(tmp_path, step.sheet([fillet])))
    assert area(mesh) == pytest.approx(3 * pi**2 + 2 * pi, rel=2e-3)


def test_an_arc_whose_vertices_are_swapped_is_the_one_that_fits_its_loop(tmp_path):
    step = Step()
    centre, east, north = (step.vertex(at) for at in ((0, 0, 0), (2, 0, 0), (0, 2, 0)))
    out, back = (
        step.edge(centre, v, step.line((0, 0, 0), way))
        for v, way in ((east, (1, 0, 0)), (north, (0, 1, 0)))
    )
    arc = step.edge(north, east, step.circle(2))
    quarter = step.face(step.plane(), [(out, True), (arc, True), (back, False)])
    assert area(mesh_of(step.save(tmp_path, step.sheet([quarter])))) == pytest.approx(pi, rel=2e-3)


def test_a_band_that_is_written_as_two_faces_with_a_rim_each_is_one(tmp_path):
    """Both faces have the same slit in their loops, as those between two turns of a thread do."""
    step = Step()
    low, high = step.vertex((2, 0, 0)), step.vertex((2, 0, 5))
    post = step.edge(low, high, step.line((2, 0, 0), (0, 0, 1)))
    wall = step.add(f"CYLINDRICAL_SURFACE('',{step.axes()},2.)")

    def helix(first, last, rise, z):
        angles = np.linspace(0, 2 * pi, 200)
        corners = (
            step.point((2 * np.cos(a), 2 * np.sin(a), z + rise * a / 2 / pi)) for a in angles
        )
        return step.edge(first, last, step.add(f"POLYLINE('',{listed(corners)})"))

    below, above = step.vertex((2, 0, -1)), step.vertex((2, 0, 6))
    up, down = (
        step.edge(*ends, step.line((2, 0, 0), (0, 0, 1))) for ends in ((high, above), (below, low))
    )
    lower = [(helix(below, high, 6, -1), True), (post, False), (down, False)]
    upper = [(helix(low, above, 6, 0), False), (post, True), (up, True)]
    mesh = mesh_of(
        step.save(tmp_path, step.sheet([step.face(wall, lower), step.face(wall, upper)]))
    )
    assert area(mesh) == pytest.approx(4 * pi, rel=2e-3)


@pytest.mark.parametrize(("radius", "same_sense"), [(-3, True), (3, False)])
def test_a_torus_that_crosses_its_axis_is_taken_on_the_side_of_its_face(
    tmp_path, radius, same_sense
):
    step = Step()
    rim, lemon = step.rim(2), step.add(f"TOROIDAL_SURFACE('',{step.axes()},{radius}.,5.)")
    nose = step.face(lemon, [(rim, True)], same_sense=same_sense)
    base = step.face(step.plane(), [(rim, False)], same_sense=False)
    scene = load(step.save(tmp_path, step.solid([nose, base])))
    assert scene.bounds() == pytest.approx(np.array([[-2, -2, 0], [2, 2, 4]]), abs=1e-6)


@pytest.mark.parametrize(("is_outer", "width"), [(True, 8), (False, 2)])
def test_a_degenerate_torus_is_the_side_that_it_selects(tmp_path, is_outer, width):
    step = Step()
    torus = step.add(f"DEGENERATE_TOROIDAL_SURFACE('',{step.axes()},3.,5.,{flag(is_outer)})")
    mesh = mesh_of(step.save(tmp_path, step.sheet([step.face(torus)])))
    assert mesh.points[:, 0].max() == pytest.approx(width, rel=1e-3)
    assert volume(mesh) > 0


def test_an_edge_that_is_a_whole_loop_is_closed_though_it_has_two_vertices(tmp_path):
    step = Step()
    rim = step.edge(step.vertex((2, 0, 0)), step.vertex((2, 1e-6, 0)), step.circle(2))
    mesh = mesh_of(step.save(tmp_path, step.sheet([step.face(step.plane(), [(rim, True)])])))
    assert area(mesh) == pytest.approx(4 * pi, rel=2e-3)


def test_a_faceted_solid_is_closed_though_each_polygon_has_its_own_points(tmp_path):
    step, corners = Step(), np.vstack([np.zeros(3), 6 * np.eye(3)])
    faces = []
    for cycle in ([0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]):
        loop = step.add(f"POLY_LOOP('',{listed(map(step.point, corners[cycle]))})")
        bound = step.add(f"FACE_OUTER_BOUND('',{loop},.T.)")
        faces.append(step.add(f"FACE('',({bound}))"))
    shell = step.add(f"CLOSED_SHELL('',{listed(faces)})")
    mesh = mesh_of(step.save(tmp_path, step.add(f"FACETED_BREP('',{shell})")))
    assert (volume(mesh), kinds(mesh), open_sides(mesh)) == (pytest.approx(36), {"sharp": 6}, [])


@pytest.mark.parametrize("kind", ["plain", "strips and fans"])
def test_a_tessellated_solid(tmp_path, kind):
    step = Step()
    points = step.add("COORDINATES_LIST('',4,((0.,0.,0.),(6.,0.,0.),(0.,6.,0.),(0.,0.,6.)))")
    face = step.add(
        f"TRIANGULATED_FACE('',{points},4,(),$,(),((1,3,2),(1,2,4),(2,3,4),(3,1,4)))"
        if kind == "plain"
        else f"COMPLEX_TRIANGULATED_FACE('',{points},4,(),$,(4,3,2,1),((4,2,3,1)),((4,3,1,2)))"
    )
    mesh = mesh_of(step.save(tmp_path, step.add(f"TESSELLATED_SOLID('',({face}),$)")))
    assert (volume(mesh), open_sides(mesh)) == (pytest.approx(36), [])


def test_mapped_items_are_instances_of_one_shape(tmp_path):
    step = Step()
    drum = step.representation([step.drum()])
    items = step.mapped(drum, (10, 0, 0)), step.mapped(drum, (0, 0, 0), (1, 0, 0), (0, 1, 0))
    scene = load(step.save(tmp_path, *items))
    assert scene.bodies[0].shape is scene.bodies[1].shape
    expected = [[[8, -2, 0], [12, 2, 5]], [[0, -2, -2], [5, 2, 2]]]
    assert scene.body_bounds() == pytest.approx(np.array(expected, float))


def trimmed(step, curve, first, last, sense=".T."):
    ends = (
        step.point(end) if isinstance(end, tuple) else f"PARAMETER_VALUE({end})"
        for end in (first, last)
    )
    return step.add("TRIMMED_CURVE('',{},({}),({}),{},.UNSPECIFIED.)".format(curve, *ends, sense))


def spline(step, kind, degree, *points):
    rows = listed(step.point((*point, 0)) for point in points)
    return step.add(f"{kind}_CURVE('',{degree},{rows},.UNSPECIFIED.,.F.,.F.)")


def composite(step, *curves):
    segments = (step.add(f"COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,{own})") for own in curves)
    return step.add(f"COMPOSITE_CURVE('',{listed(segments)},.F.)")


PARABOLA = sqrt(2) + np.arcsinh(1)  # the length of y² = 4 x up to (1, 2)
CURVES = {
    "circle": (lambda s: s.circle(2), 4 * pi),
    "arc": (lambda s: trimmed(s, s.circle(2), 0.0, pi / 2), pi),
    "arc the other way": (lambda s: trimmed(s, s.circle(2), 0.0, pi / 2, ".F."), 3 * pi),
    "arc between points": (lambda s: trimmed(s, s.circle(2), (0, 2, 0), (2, 0, 0)), 3 * pi),
    "line": (lambda s: trimmed(s, s.line((1, 1, 1), (3, 4, 0)), -1.0, 6.0), 7),
    "parabola": (
        lambda s: trimmed(s, s.add(f"PARABOLA('',{s.axes()},1.)"), (0, 0, 0), (1, 2, 0)),
        PARABOLA,
    ),
    "hyperbola": (
        lambda s: trimmed(s, s.add(f"HYPERBOLA('',{s.axes()},1.,1.)"), (1, 0, 0), (1.25, 0.75, 0)),
        0.800509,
    ),
    "bezier": (
        lambda s: spline(s, "BEZIER", 2, (1, -2), (0, -1), (0, 0), (0, 1), (1, 2)),
        2 * PARABOLA,
    ),
    "quasi-uniform": (lambda s: spline(s, "QUASI_UNIFORM", 2, (0, 0), (0, 1), (1, 2)), PARABOLA),
    "uniform": (lambda s: spline(s, "UNIFORM", 2, (0, -1), (0, 1), (2, 3)), PARABOLA),
    "a turn and a little": (lambda s: trimmed(s, s.circle(2), 0.0, 6.2832), 4 * pi),
    "arc on a surface": (
        lambda s: s.add(
            f"SURFACE_CURVE('',{trimmed(s, s.circle(2), 0.0, pi / 2)},({s.plane()}),.CURVE_3D.)"
        ),
        pi,
    ),
    "spline that ends on itself": (
        lambda s: trimmed(
            s, spline(s, "BEZIER", 1, (0, 0), (2, 0), (2, 2), (1, 2), (1, -2)), 0.0, 3.5
        ),
        7,
    ),
    "composite": (lambda s: composite(s, s.circle(1), composite(s, s.circle(2))), 6 * pi),
}


@pytest.mark.parametrize(("make", "exact"), CURVES.values(), ids=CURVES)
def test_a_free_curve_has_its_length(tmp_path, make, exact):
    step = Step()
    path = step.save(tmp_path, step.add(f"GEOMETRIC_CURVE_SET('',({make(step)}))"))
    mesh = load(path, tolerance=1e-5).bodies[0].shape.tessellation()
    assert length(mesh, brep.EdgeKind.WIRE) == pytest.approx(exact, rel=2e-5)


def revolution(step, curve):
    axis = step.add(f"AXIS1_PLACEMENT('',{step.point((0, 0, 0))},{step.direction((0, 0, 1))})")
    return step.add(f"SURFACE_OF_REVOLUTION('',{curve},{axis})")


def extrusion(step, radius):
    way = step.add(f"VECTOR('',{step.direction((0, 0, 1))},1.)")
    return step.add(f"SURFACE_OF_LINEAR_EXTRUSION('',{step.circle(radius, -70)},{way})")


def meridian(step, kind, *radii):
    return step.add(f"{kind}('',{step.axes((0, 0, 0), (0, -1, 0))},{','.join(radii)})")


def offset(step, basis):
    return step.add(f"OFFSET_SURFACE('',{basis},0.5,.F.)")


# Each surface, the radius and height of its face's rims, and that face's area.
TUBE = [(2, 0), (2, 5)], 20 * pi
SURFACES = {
    "extrusion": (lambda s: extrusion(s, 2), *TUBE),
    "offset cylinder": (
        lambda s: offset(s, s.add(f"CYLINDRICAL_SURFACE('',{s.axes()},1.5)")),
        *TUBE,
    ),
    "offset extrusion": (lambda s: offset(s, extrusion(s, 1.5)), *TUBE),
    "revolved parallel": (lambda s: revolution(s, s.line((2, 0, 90), (0, 0, 1))), *TUBE),
    "revolved slant": (lambda s: revolution(s, s.line((3, 0, 0), (-3, 0, 4))), [(3, 0)], 15 * pi),
    "revolved circle": (lambda s: revolution(s, meridian(s, "CIRCLE", "2.")), [(2, 0)], 8 * pi),
    "revolved ellipse": (
        lambda s: revolution(s, meridian(s, "ELLIPSE", "2.", "1.")),
        [(2, 0)],
        17.3438,
    ),
    "far nappe": (
        lambda s: s.add(f"CONICAL_SURFACE('',{s.axes((0, 0, 4))},0.,{np.arctan(0.75)})"),
        [(3, 0)],
        15 * pi,
    ),
}


@pytest.mark.parametrize(("make", "rims", "exact"), SURFACES.values(), ids=SURFACES)
def test_a_face_on_a_derived_surface_has_its_area_and_faces_out(tmp_path, make, rims, exact):
    step = Step()
    loops = ([(step.rim(*rim), not number)] for number, rim in enumerate(rims))
    mesh = mesh_of(step.save(tmp_path, step.sheet([step.face(make(step), *loops)])))
    assert area(mesh) == pytest.approx(exact, rel=2e-3)
    assert mesh.points[:, 2].min() == pytest.approx(0, abs=1e-9)
    middles = mesh.points[mesh.triangles].mean(axis=1)
    assert (np.einsum("td,td->t", area_vectors(mesh), middles) > 0).all()


@pytest.mark.parametrize(
    ("first", "last", "same_sense"), [(0.0, pi / 2, True), (pi / 2, pi, False)]
)
def test_a_revolved_ellipse_is_the_half_that_it_is_trimmed_to(tmp_path, first, last, same_sense):
    step = Step()
    dome = revolution(step, trimmed(step, meridian(step, "ELLIPSE", "5.", "3."), first, last))
    face = step.face(dome, [(step.rim(4, 1.8), True)], same_sense=same_sense)
    heights = mesh_of(step.save(tmp_path, step.sheet([face]))).points[:, 2]
    assert (heights.min(), heights.max()) == pytest.approx((1.8, 3))

"""A plain mesh has an outline even where it has no crease."""

import ink
import pytest
import shapely
from stl_parts import triangles

from linework import brep

CAMERAS = [{"view": "front"}, {"from": (3, -5, 2)}, {"eye": (-20, 30, -25)}]


@pytest.mark.parametrize("camera", CAMERAS, ids=str)
def test_a_meshed_ball_is_the_hull_of_its_points(easel, camera):
    corners = triangles(brep.sphere(7, tolerance=0.1))
    drawing = easel.mesh(corners, camera)
    hull = shapely.MultiPoint(
        ink.Lens(drawing["camera"]).project(corners).reshape(-1, 2)
    ).convex_hull
    assert {segment["kind"] for segment in ink.visible(drawing)} == {"silhouette"}
    assert ink.length(ink.visible(drawing)) == pytest.approx(hull.length, rel=1e-3)
    assert [ink.polygon(f).area for f in drawing["facets"]] == pytest.approx([hull.area], rel=1e-3)


def test_a_meshed_rod_has_two_silhouettes_between_its_rims(easel):
    drawing = easel.mesh(triangles(brep.cylinder(5, 12)), {"from": (3, -4, 0)})
    silhouettes = [segment for segment in ink.visible(drawing) if segment["kind"] == "silhouette"]
    assert ink.length(silhouettes) == pytest.approx(24)
    assert len(drawing["facets"]) == 1

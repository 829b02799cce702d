"""Files from real CAD systems."""

import numpy as np
import pytest
from occt_checks import kinds, open_sides, volume

from linework.brep.tessellation import EdgeKind
from linework.readers import load

pytestmark = [pytest.mark.usefixtures("conversions"), pytest.mark.filterwarnings("error")]

# The closed bodies, and the diagonal of all faces in mm.
MODELS = {
    "bench/as1.step": (18, 263.7),
    "bench/voron_bowden.step": (35, 121.7),
    "formats/brep/as1.brep": (18, 6723.5),
    "formats/iges/as1.igs": (18, 6723.5),
    "formats/iges/cube.iges": (1, 17.32),
    "formats/iges/lens.igs": (0, 74.02),
    "formats/step/ap203_solidworks_inch.step": (1, 875.9),
    "formats/step/ap203e2_proe_as1_inch.stp": (18, 6723.5),
    "formats/step/ap214_catia.stp": (1, 191.1),
    "formats/step/ap214_cocreate_x2_text.stp": (1, 128.2),
    "formats/step/ap214_fusion_voids.step": (1, 106.1),
    "formats/step/ap214_fusion_x2_strings.step": (1, 66.5),
    "formats/step/ap214_ideas_assembly.stp": (7, 141.7),
    "formats/step/ap214_multibody_raw8bit.step": (6, 4.74),
    "formats/step/ap214_open_shells.stp": (0, 47.47),
    "formats/step/ap242_nist_pmi.stp": (1, 930.0),
    "formats/step/ap242_onshape.step": (1, 47.64),
    "formats/step/ap242_tessellated_only.stp": (1, 386.0),
    "formats/step/external_refs/FOOT.stp": (2, 84.97),
}


def meshes_of(scene):
    return [body.shape.tessellation() for body in scene.bodies]


@pytest.mark.parametrize("name", MODELS)
def test_solids_are_closed_and_of_their_true_size(corpus, name):
    solids, diagonal = MODELS[name]
    scene = load(corpus / name)
    closed = [mesh for mesh in meshes_of(scene) if len(mesh.triangles) and not open_sides(mesh)]
    assert len(closed) == solids
    assert all(volume(mesh) > 0 for mesh in closed)
    corners = [
        mesh.points[mesh.triangles.ravel()] @ matrix[:3, :3].T + matrix[:3, 3]
        for mesh, matrix in zip(meshes_of(scene), scene.matrices(), strict=True)
    ]
    assert np.linalg.norm(np.ptp(np.vstack(corners), axis=0)) == pytest.approx(diagonal, rel=2e-3)


def test_the_spline_halves_of_as1s_bores_meet_in_seams_and_their_rims_are_circles(corpus):
    for mesh in meshes_of(load(corpus / "bench/as1.step")):
        assert set(kinds(mesh)) == {"sharp", "seam"}
        radii = np.linalg.norm(mesh.edge_conic[mesh.edge_is_curved, 1:], axis=2)
        assert radii[:, 0] == pytest.approx(radii[:, 1])


def true_length(model, kind):
    edges = np.flatnonzero(model.tessellation.edge_kind == kind)
    lines = (model.curves[e].evaluate(np.linspace(*model.spans[e], 2000)) for e in edges)
    return sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in lines)


def test_as1_has_the_same_edges_as_step_iges_and_brep(corpus):
    names = ("step/ap203e2_proe_as1_inch.stp", "iges/as1.igs", "brep/as1.brep")
    step, *others = (load(corpus / "formats" / name) for name in names)
    for scene in others:
        assert scene.bounds() == pytest.approx(step.bounds(), abs=1e-3)
        for kind in EdgeKind:
            ink = [sum(true_length(b.shape.model, kind) for b in s.bodies) for s in (scene, step)]
            assert ink[0] == pytest.approx(ink[1], rel=1e-6)


def test_a_brep_file_of_one_curve(corpus):
    (mesh,) = meshes_of(load(corpus / "formats/brep/curve_only.brep"))
    assert kinds(mesh) == {"wire": 1}


def test_a_tessellated_part_keeps_its_faces_and_faces_outward(corpus):
    scene = load(corpus / "formats/step/ap242_tessellated_only.stp")
    assert sum(len(mesh.face_is_cap) for mesh in meshes_of(scene)) == 273
    assert "flipped_triangle" not in scene.bodies[0].shape.model.repairs

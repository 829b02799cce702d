// Whether a point of a line is hidden beyond doubt.
//
// Triangles hide, but true outlines are drawn, and the two differ by the faces' errors. So a point
// is buried only if it would stay hidden wherever within those errors it was moved on the page.
#pragma once
#include "../view/rays.cuh"

// How far behind a triangle a line may seem to be, though it lies on the true face. `facing` is
// positive if the triangle's outside is toward the eye.
INLINE double depth_slack(const Face& face, double facing, double line_error, double touch,
                          double grazing = GRAZING) {
    const double surface = facing > 0 ? face.error_inside : face.error_outside;
    return touch + (face.is_flat ? 1 : grazing) * (surface + line_error);
}

enum Exposure { IN_SIGHT, MARGINAL, BURIED };

struct Finding {
    Exposure exposure;
    double spread;  // for a marginal spot, the distance on the page within which it is in doubt
};

// Tests the points of one line, whose errors are in mm.
struct Burial {
    const ProjectedModel& scene;
    double error;
    double touch;
    int body;
    double draught;  // as its Traits'
    int& hint;

    // How far the spot is behind the triangle's plane, beyond the slack for a line with this error.
    INLINE double excess(const Hit& hit, const SeenLeaf& leaf, Vec3 spot, double its_error,
                         double grazing) const {
        if (hit.depth <= spot.z) return -1;
        const double facing = dot(hit.normal(), scene.view.toward_eye(hit.corner[0]));
        const double own_touch = min(touch, double(leaf.touch));
        const double slack =
            depth_slack(scene.face(hit.body, hit.face), facing, its_error, own_touch, grazing);
        // Bodies that overlap by less than their errors have no intersection line. A line that has
        // sunk no deeper must then stand in for that.
        const double sunk = hit.body != body && facing > 0 ? own_touch + draught : 0.0;
        return (hit.depth - spot.z) * scene.view.weight_at(spot.z) * abs(facing) - max(slack, sunk);
    }

    // Whether rays all round the spot are hidden too. Moved aside, they go under the faces that the
    // line itself lies on or is the outline of, so those must not count.
    INLINE bool is_hidden_around(Vec3 spot, double spread) const {
        const double moved_error = error + spread * scene.view.weight_at(spot.z);
        Vec2 offset = Vec2{0.8, 0.6} * spread;  // unit, and along no axis, where edges lie
        for (int ray = 0; ray < 4; ray++) {
            const Vec2 p = xy(spot) + offset;
            bool is_hidden = false;
            each_hit(scene, p, ray_through(scene.view, p, spot.z), hint,
                     [&](const Hit& hit, const SeenLeaf& leaf) {
                         is_hidden = excess(hit, leaf, spot, moved_error, GRAZING_OWN) > 0;
                         return !is_hidden;
                     });
            if (!is_hidden) return false;
            offset = ray == 1 ? Vec2{-offset.y, offset.x} : offset * -1;
        }
        return true;
    }

    // Any one triangle can prove burial, so the answer does not depend on the hint.
    CALLED Finding test(Vec3 spot) const {
        const View& view = scene.view;
        const double own = error * view.enlargement(spot);
        Finding found = {IN_SIGHT, INFINITE};
        each_hit(scene, xy(spot), ray_through(view, xy(spot), spot.z), hint,
                 [&](const Hit& hit, const SeenLeaf& leaf) {
                     const double depth = excess(hit, leaf, spot, error, GRAZING);
                     if (depth <= 0) return true;
                     const double enlargement = view.enlargement({spot.x, spot.y, hit.depth});
                     const double spread =
                         RAY_SPREAD * (own + scene.face(hit.body, hit.face).error * enlargement);
                     const bool is_buried =
                         depth > spread * view.weight_at(spot.z) && hit.is_inside_by(view, spread);
                     found = {is_buried ? BURIED : MARGINAL, min(found.spread, spread)};
                     return !is_buried;
                 });
        if (found.exposure == IN_SIGHT) found.spread = 0;
        if (found.exposure == MARGINAL && is_hidden_around(spot, found.spread))
            found.exposure = BURIED;
        return found;
    }
};

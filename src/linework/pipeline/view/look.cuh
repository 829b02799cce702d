// What is seen at one point of the page.
#pragma once
#include "view.cuh"

struct Sight {
    Vec3 normal;  // of the triangle: unit, in the world, toward the eye
    double depth;
    float error;  // of the face
    int body;     // NONE for the background
    int face;
    int is_flat;
    int is_cap;
};

// Where the ray through p meets the triangle, in camera space. A border counts as inside.
INLINE bool ray_meets(const View& view, const Vec3* corner, Vec2 p, Vec3& at) {
    Vec2 offset[3];
    for (int i = 0; i < 3; i++) offset[i] = xy(corner[i]) - p * view.weight(corner[i]);
    const double a = cross(offset[1], offset[2]), b = cross(offset[2], offset[0]);
    const double c = cross(offset[0], offset[1]), sum = a + b + c;
    if (sum == 0 || (min(min(a, b), c) < 0 && max(max(a, b), c) > 0)) return false;
    at = (corner[0] * a + corner[1] * b + corner[2] * c) * (1 / sum);
    return view.weight(at) >= view.near_weight;
}

// Of faces at one depth, the first in order is seen.
INLINE Sight look(const Scenery& scenery, Vec2 p) {
    const View& view = scenery.view;
    Sight best = {{0, 0, 0}, -INFINITE, 0, NONE, NONE, false, false};
    if (view.has_window && (p.x < view.window[0].x || p.y < view.window[0].y ||
                            p.x > view.window[1].x || p.y > view.window[1].y))
        return best;
    int seen = NONE;
    Beam beam = beam_along(p, p, {1, 0}, view.margin);
    sweep<true>(scenery.nodes, beam, [&](int row) {
        const SeenLeaf& leaf = scenery.leaves[row];
        u32 left = 0, right = 0, below = 0, above = 0;
        for (int i = 0; i < 3; i++) {
            left |= leaf.x[i] <= beam.bounds.high[0], right |= leaf.x[i] >= beam.bounds.low[0];
            below |= leaf.y[i] <= beam.bounds.high[1], above |= leaf.y[i] >= beam.bounds.low[1];
        }
        for (u32 mask = (leaf.tested & left & right & below & above) | leaf.unbound; mask;
             mask &= mask - 1) {
            const Triangle& triangle = scenery.model.triangles[leaf.first + lowest_bit(mask)];
            Vec3 corner[3], at;
            scenery.corners(leaf.body, triangle, corner);
            if (!ray_meets(view, corner, p, at)) continue;
            const double depth = view.spot(at).z;
            const int lead = sign(depth - best.depth, view.merge);
            const bool is_first =
                leaf.body != best.body ? leaf.body < best.body : triangle.face < best.face;
            if (lead < 0 || (lead == 0 && !is_first)) continue;
            best.depth = depth, best.body = leaf.body, best.face = triangle.face;
            seen = leaf.first + lowest_bit(mask);
            beam.farthest = float(depth - view.merge) - view.margin;
        }
        return true;
    });
    if (seen == NONE) return best;
    Vec3 corner[3];
    scenery.corners(best.body, scenery.model.triangles[seen], corner);
    const Vec3 normal = unit(cross(corner[1] - corner[0], corner[2] - corner[0]));
    best.normal =
        view.world_vector(normal * (dot(normal, view.toward_eye(corner[0])) < 0 ? -1 : 1));
    best.error = scenery.face(best.body, best.face).error;
    best.is_flat = scenery.face(best.body, best.face).is_flat;
    best.is_cap = scenery.face(best.body, best.face).is_cap;
    return best;
}

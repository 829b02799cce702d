// Rays from the eye through single points of the page.
#pragma once
#include "view.cuh"

constexpr int NO_HINT = 0x7fffffff;

// Where a ray meets a triangle.
struct Hit {
    Vec3 corner[3];   // in camera space
    double share[3];  // barycentric, times their sum
    double depth;
    int body;
    int face;

    INLINE Vec3 normal() const { return unit(cross(corner[1] - corner[0], corner[2] - corner[0])); }

    // Whether the ray is at least this far, on the page, from the triangle's sides.
    INLINE bool is_inside_by(const View& view, double distance) const {
        for (int i = 0; i < 3; i++) {
            const Vec3 a = corner[after(i)], b = corner[before(i)];
            const Vec2 side = xy(b) * view.weight(a) - xy(a) * view.weight(b);
            if (share[i] * share[i] < distance * distance * squared(side)) return false;
        }
        return true;
    }
};

// A side counts as inside, so that two neighbours leave no crack.
INLINE bool ray_meets(const View& view, Vec2 p, Hit& hit) {
    Vec2 offset[3];
    for (int i = 0; i < 3; i++) offset[i] = xy(hit.corner[i]) - p * view.weight(hit.corner[i]);
    const double a = cross(offset[1], offset[2]), b = cross(offset[2], offset[0]);
    const double c = cross(offset[0], offset[1]), sum = a + b + c;
    if (sum == 0 || (min(min(a, b), c) < 0 && max(max(a, b), c) > 0)) return false;
    const Vec3 at = (hit.corner[0] * a + hit.corner[1] * b + hit.corner[2] * c) * (1 / sum);
    hit.share[0] = a, hit.share[1] = b, hit.share[2] = c, hit.depth = view.spot(at).z;
    return view.weight(at) >= view.near_weight;
}

// The lanes whose triangles may lie over p, and reach nearer than `farthest`.
INLINE u32 lanes_over(const SeenLeaf& leaf, Vec2 p, float farthest, float margin) {
    return leaf.unbound | sift(leaf, [&](const Spots& spots) -> u32 {
               Wide x[3], y[3];
               for (int i = 0; i < 3; i++)
                   x[i] = spots.x[i] - float(p.x), y[i] = spots.y[i] - float(p.y);
               const Wide a = x[1] * y[2] - y[1] * x[2], b = x[2] * y[0] - y[2] * x[0];
               const Wide c = x[0] * y[1] - y[0] * x[1];
               const Wide reach =
                   abs(x[0]) + abs(x[1]) + abs(x[2]) + abs(y[0]) + abs(y[1]) + abs(y[2]);
               const Wide rounding = (reach + 4 * margin) * (2 * margin);
               const u32 is_over =
                   (min(min(a, b), c) >= -rounding) | (max(max(a, b), c) <= rounding);
               const u32 is_nearer = max(max(spots.z[0], spots.z[1]), spots.z[2]) > farthest;
               return spots.tested & is_over & is_nearer;
           });
}

// Calls visit(hit, leaf) for at least the hits nearer than `beam.farthest`, until that returns
// false. A triangle is near enough if its true face may be. The leaf `hint` is tried first, and may
// be seen twice. It becomes the one that ended the search.
template <class Visit> INLINE void each_hit(const ProjectedModel& scene, Vec2 p, const Beam& beam,
                                            int& hint, Visit visit) {
    const Ray ray = {beam, STEEPEST_LABEL * scene.model.most_error};
    sweep<true>(scene.nodes, ray, hint < scene.leaves.size ? hint : NONE, [&](int row) {
        const SeenLeaf& leaf = scene.leaves[row];
        const float farthest = beam.farthest - STEEPEST_LABEL * leaf.error;
        for (u32 mask = lanes_over(leaf, p, farthest, beam.margin()); mask; mask &= mask - 1) {
            const Triangle& triangle = scene.model.triangles[leaf.first + lowest_bit(mask)];
            Hit hit;
            hit.body = leaf.body, hit.face = triangle.face;
            scene.corners(leaf.body, triangle, hit.corner);
            if (!ray_meets(scene.view, p, hit) || visit(hit, leaf)) continue;
            hint = row;
            return false;
        }
        return true;
    });
}

INLINE Beam ray_through(const View& view, Vec2 p, double farthest = -FAR_OFF) {
    Beam beam = beam_along(p, p, {1, 0}, view.margin);
    beam.farthest = float(farthest) - view.margin;
    return beam;
}

// What is seen at a point of the page.
struct Sight {
    Vec3 normal;  // of the triangle: unit, in camera space, toward the eye
    double depth;
    int body;  // NONE for the background
    int face;
};

// Where the ray meets the face's exact surface, if it has one, to first order.
INLINE double true_depth(const ProjectedModel& scene, const Hit& hit, Vec2 p) {
    const Surface& surface = scene.surface(hit.body, hit.face);
    if (!surface.is_revolved()) return hit.depth;
    const double weight = scene.view.weight_at(hit.depth);
    const Vec3 at = Vec3{p.x, p.y, hit.depth} * weight;
    const Foot foot = surface.moved(scene.poses[hit.body].to_camera).foot(at);
    const double rise = dot(foot.normal, scene.view.toward_eye(at)) * weight;
    const double most = STEEPEST_LABEL * scene.face(hit.body, hit.face).error;
    return hit.depth + (rise ? clamp(-foot.height / rise, -most, most) : 0.0);
}

// Of faces at one depth, the first in order is seen.
INLINE Sight look(const ProjectedModel& scene, Vec2 p) {
    const View& view = scene.view;
    Sight best = {{0, 0, 0}, -INFINITE, NONE, NONE};
    if (view.has_window && (p.x < view.window[0].x || p.y < view.window[0].y ||
                            p.x > view.window[1].x || p.y > view.window[1].y))
        return best;
    Beam beam = ray_through(view, p);
    double tie = INFINITE;
    int hint = NO_HINT;
    each_hit(scene, p, beam, hint, [&](const Hit& hit, const SeenLeaf&) {
        const double merge = scene.merge(hit.body);
        const double depth = true_depth(scene, hit, p);
        const int lead = sign(depth - best.depth, min(tie, merge));
        const bool is_first = hit.body != best.body ? hit.body < best.body : hit.face < best.face;
        if (lead < 0 || (lead == 0 && !is_first)) return true;
        const Vec3 normal = hit.normal();
        best = {normal * (dot(normal, view.toward_eye(hit.corner[0])) < 0 ? -1 : 1), depth,
                hit.body, hit.face};
        tie = merge, beam.farthest = float(depth - merge) - view.margin;
        return true;
    });
    return best;
}

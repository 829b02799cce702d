// Where the near plane cuts the model. It cuts true curves, but the border of its cut through a
// face follows the triangles.
#pragma once
#include "line.cuh"

// Calls visit(face, from, to) for the step of the border across each triangle of a leaf, as spots.
template <class Visit>
INLINE void each_near_cut(const ProjectedModel& scene, const SeenLeaf& leaf, Visit visit) {
    const View& view = scene.view;
    for (u32 mask = leaf.unbound; mask; mask &= mask - 1) {
        const Triangle& triangle = scene.model.triangles[leaf.first + lowest_bit(mask)];
        Vec3 corner[3], from = {}, to = {};
        scene.corners(leaf.body, triangle, corner);
        for (int i = 0; i < 3; i++) {
            Vec3 a = corner[i], b = corner[after(i)];
            const bool leaves = view.weight(a) >= view.near_weight;
            if (leaves == (view.weight(b) >= view.near_weight)) continue;
            if (!leaves) swap(a, b);
            double start, end;
            view.beyond_near_plane(a, b, start, end);
            (leaves ? from : to) = view.spot(lerp(a, b, end));
        }
        visit(triangle.face, from, to);
    }
}

// The point of the border of a body's cut that is nearest to a spot on the plane. It is the spot
// itself if none is within `reach`.
CALLED Vec3 nearest_on_near_cut(const ProjectedModel& scene, int body, Vec3 spot, double reach) {
    Vec3 nearest = spot;
    double least = reach * reach;
    // Only the leaves that the plane cuts reach so near.
    Beam beam = beam_along(xy(spot), xy(spot), {1, 0}, scene.view.margin);
    beam.farthest = FAR_OFF / 2;
    sweep<false>(scene.nodes, beam, NONE, [&](int row) {
        if (scene.leaves[row].body != body) return true;
        each_near_cut(scene, scene.leaves[row], [&](int, Vec3 from, Vec3 to) {
            const Vec3 foot = lerp(from, to, closest(xy(from), xy(to), xy(spot)));
            if (squared(xy(foot - spot)) < least) least = squared(xy(foot - spot)), nearest = foot;
        });
        return true;
    });
    return nearest;
}

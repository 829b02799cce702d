// Lines that lie exactly behind an edge of the same picture, as many do in a view along an axis.
//
// Such a line is on the outline that hides it, so it is never buried. But neither is it in doubt:
// the nearer edge is in sight wherever the line could be, and draws the same.
#pragma once
#include "../lines/line.cuh"

// A link on a triangle that can hide something.
struct SeenLink {
    Curve curve;  // between spots
    float touch;  // zero if there is no link
};

// Tests one point of a piece.
struct Eclipse {
    const ProjectedModel& scene;
    const Curve& piece;
    Vec3 spot;  // on its chord
    double touch;

    // The two chords must lie on one line. Then either both pictures are straight, as that of a
    // circle seen edge-on is too, or they must be the same arc.
    INLINE bool is_by(const SeenLink& link) const {
        const Curve& edge = link.curve;
        // Merging ignores a quarter of a touch, and the tree is sure to find half of its margin.
        const double both_touch = min(touch, double(link.touch));
        const double near = min(both_touch / 4, scene.view.margin / 2.0);
        const Vec2 chord = xy(piece.end[1] - piece.end[0]);
        const auto is_near = [&](Vec3 a, Vec3 b) { return squared(xy(a - b)) <= near * near; };
        const auto is_along = [&](Vec3 step) {
            const double aside = cross(chord, xy(step));
            return aside * aside <= near * near * squared(chord);
        };
        if (!is_along(edge.end[0] - spot) || !is_along(edge.end[1] - spot)) return false;

        const double s = closest(xy(edge.end[0]), xy(edge.end[1]), xy(spot));
        const Vec3 over = lerp(edge.end[0], edge.end[1], s);
        const Vec3 bulge = widen(piece.bulge), its_bulge = widen(edge.bulge);
        // A curve counts by the worst depth of all of it. Seen edge-on it may be far from the
        // depth of its chord, and could then be taken to eclipse itself.
        const double front =
            edge.is_straight() ? over.z : min(edge.end[0].z, edge.end[1].z) - abs(its_bulge.z);
        const double back =
            piece.is_straight() ? spot.z : max(piece.end[0].z, piece.end[1].z) + abs(bulge.z);
        if (!is_near(over, spot) || front - back <= both_touch / TOUCH) return false;
        if (is_along(bulge) && is_along(its_bulge)) return true;

        const int first = dot(chord, xy(edge.end[1] - edge.end[0])) < 0;
        return is_near(bulge, its_bulge) && is_near(edge.end[first], piece.end[0]) &&
               is_near(edge.end[1 - first], piece.end[1]);
    }

    // Whether it is by a link of this leaf, which is then left in `found`.
    CALLED bool is_by(const SeenLeaf& leaf, SeenLink& found) const {
        for (u32 sides = sides_along(leaf); sides; sides &= sides - 1) {
            const int side = lowest_bit(sides);
            const int row = scene.model.patches[leaf.first + side % FAN].link[side / FAN];
            if (row == NONE) continue;
            const Curve& curve = scene.model.links[scene.model.bodies[leaf.body].link + row].curve;
            found = {on_page(scene.view, curve.moved(scene.poses[leaf.body].to_camera)),
                     leaf.touch};
            if (is_by(found)) return true;
        }
        return false;
    }

    // The sides that may pass over the point along the chord, as bits FAN * side + lane.
    INLINE u32 sides_along(const SeenLeaf& leaf) const {
        const Float3 at = narrow(spot), chord = narrow(piece.end[1] - piece.end[0]);
        const float rounding = (abs(chord.x) + abs(chord.y)) * (2 * scene.view.margin);
        return sift(leaf, [&](const Spots& spots) -> u32 {
            Wide along[3], aside[3];
            for (int i = 0; i < 3; i++) {
                const Wide x = spots.x[i] - at.x, y = spots.y[i] - at.y;
                along[i] = x * chord.x + y * chord.y, aside[i] = abs(y * chord.x - x * chord.y);
            }
            u32 sides = 0;
            for (int i = 0; i < 3; i++) {
                const int j = after(i);
                const Wide beyond = gap_to_zero(min(along[i], along[j]), max(along[i], along[j]));
                sides |= (spots.tested & (max(max(aside[i], aside[j]), beyond) <= rounding))
                         << FAN * i;
            }
            return sides;
        });
    }
};

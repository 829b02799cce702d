// Which stretches of one line the triangles hide.
//
// The line and the eye span a plane. A triangle hides the line where its cut with that plane lies
// in front. Two triangles find the cut of their common side from the same two numbers, so no line
// is seen through a crack between them.
#pragma once
#include "intervals.cuh"
#include "pieces.cuh"

// A line that lies on a curved surface dips under that surface's triangles by their two errors.
// Seen at a grazing angle, the triangle in front of it is up to twice that far from it.
constexpr double GRAZING = 2;

constexpr int NO_HINT = 0x7fffffff;

// The face at whose border a line vanishes.
struct Occluder {
    int body;
    int face;
    float error;
    float touch;
    double depth;

    INLINE static Occluder uncut() { return {NONE, NONE, 0, 0, 0}; }
    INLINE bool is_cut() const { return body != NONE; }

    // The nearer one names the event; at one depth, the first in order.
    INLINE void join(const Occluder& other) {
        const int lead = sign(other.depth - depth, touch);
        const bool is_first = other.body != body ? other.body < body : other.face < face;
        const float worst = max(error, other.error);
        if (lead > 0 || (lead == 0 && is_first)) *this = other;
        error = worst;
    }
};

using Visibility = Intervals<Occluder>;

// The straight line whose visibility is asked for.
struct Probe {
    Vec3 end[2];  // spots
    Vec3 bulge;   // as a Link's, in camera space
    double doubt;
};

class Occlusion {
    const Scenery& scenery;
    const Probe& probe;
    Visibility& visible;
    Vec2 heading;
    double size;
    double side;   // cross(heading, p) for any p on the line
    double start;  // dot(heading, its first end)
    Beam beam;
    // For the tests in floats: the stretch still in question, and the line's depth along it.
    float from, to, depth_at_zero, depth_slope, depth_margin;

public:
    INLINE Occlusion(const Scenery& scenery_, const Probe& probe_, Visibility& visible_)
        : scenery(scenery_), probe(probe_), visible(visible_) {
        const Vec2 span = xy(probe.end[1]) - xy(probe.end[0]);
        size = length(span);
        heading = span * (1 / size);
        side = cross(heading, xy(probe.end[0]));
        start = dot(heading, xy(probe.end[0]));
        const double slope = (probe.end[1].z - probe.end[0].z) / size;
        depth_slope = float(slope);
        depth_at_zero = float(probe.end[0].z - slope * start);
        depth_margin = rounding() * (1 + abs(depth_slope)) - float(scenery.view.touch);
    }

    // `hint` is a leaf that may hide all that is left; it becomes the one that did.
    INLINE void run(int& hint) {
        narrow_beam();
        if (hint < scenery.leaves.size) {
            // Only a whole answer is taken, so that the result does not depend on the hint.
            const Visibility::End low = visible.items[0].low;
            if (!hide_behind(scenery.leaves[hint]) && !visible.has_more) return;
            visible.start(low, visible.tie);
            narrow_beam();
        }
        sweep<true>(scenery.nodes, beam, [&](int leaf) {
            if (hide_behind(scenery.leaves[leaf])) return true;
            hint = leaf;
            return false;
        });
    }

private:
    INLINE float rounding() const { return scenery.view.margin - float(scenery.view.touch); }

    INLINE void narrow_beam() {
        const double low = visible.items[0].low.u, high = visible.items[visible.count - 1].high.u;
        const Vec3 a = lerp(probe.end[0], probe.end[1], low), b = lerp(probe.end[0], probe.end[1], high);
        beam = beam_along(xy(a), xy(b), heading, scenery.view.margin);
        beam.farthest = float(min(a.z, b.z) + scenery.view.touch / 2) - rounding();
        from = float(start + low * size) - beam.margin;
        to = float(start + high * size) + beam.margin;
    }

    // The lanes whose triangles straddle the line, beside its stretch, with a corner in front.
    INLINE u32 suspects(const SeenLeaf& leaf) const {
        u32 left = 0, right = 0, early = 0, late = 0, in_front = 0, not_behind = 0;
        for (int i = 0; i < 3; i++) {
            const Lanes across = leaf.y[i] * beam.dx - leaf.x[i] * beam.dy;
            const Lanes along = leaf.x[i] * beam.dx + leaf.y[i] * beam.dy;
            left |= across >= beam.side - beam.margin;
            right |= across <= beam.side + beam.margin;
            early |= along <= to;
            late |= along >= from;
            in_front |= leaf.z[i] - along * depth_slope >= depth_at_zero - depth_margin;
            not_behind |= leaf.z[i] > beam.farthest;
        }
        return (leaf.tested & left & right & early & late & in_front & not_behind) | leaf.unbound;
    }

    // Whether anything is left.
    INLINE bool hide_behind(const SeenLeaf& leaf) {
        bool has_changed = false;
        for (u32 mask = suspects(leaf); mask; mask &= mask - 1) {
            has_changed |= hide_behind(leaf.body, scenery.model.triangles[leaf.first + lowest_bit(mask)]);
            if (!visible.count) return false;
        }
        if (has_changed) narrow_beam();
        return true;
    }

    // The two ends of the triangle's cut. A corner on the plane counts, so that a border covers.
    INLINE bool cut(const Vec3* corner, Vec3& first, Vec3& second) const {
        const View& view = scenery.view;
        double offset[3];
        int signs[3];
        for (int i = 0; i < 3; i++) {
            const double weight = view.weight(corner[i]);
            offset[i] = cross(heading, xy(corner[i])) - side * weight;
            signs[i] = sign(offset[i], view.touch * abs(weight));
        }
        int count = 0;
        const auto add = [&](Vec3 p) { (count++ ? second : first) = p; };
        for (int i = 0; i < 3; i++) {
            const int j = after(i);
            if (!signs[i]) {
                add(corner[i]);
            } else if (signs[i] == -signs[j]) {
                const auto between = [&](int a, int b) {
                    return corner[a] + (corner[b] - corner[a]) * (offset[a] / (offset[a] - offset[b]));
                };
                add(signs[i] < 0 ? between(i, j) : between(j, i));
            }
        }
        return count == 2;
    }

    // How far behind the face the line may seem to be, though it lies on it. `normal` is the
    // triangle's, turned toward the eye.
    INLINE double slack(const Face& face, Vec3 normal, bool is_front) const {
        const double touch = scenery.view.touch;
        if (face.is_flat) return touch;
        const double surface = is_front ? face.recess : face.proud;
        const double line = max(dot(probe.bulge, normal), 0.0) + probe.doubt;
        // A corner that `cut` takes to be on the line may be `touch` beside it.
        return touch + GRAZING * (surface + line + touch);
    }

    INLINE bool hide_behind(int body, const Triangle& triangle) {
        const View& view = scenery.view;
        Vec3 corner[3], a, b;
        scenery.corners(body, triangle, corner);
        if (!cut(corner, a, b)) return false;
        if (view.closeness) {
            double keep_from, keep_to;
            if (!view.beyond_near_plane(a, b, keep_from, keep_to)) return false;
            const Vec3 whole = a;
            a = view.spot(lerp(whole, b, keep_from)), b = view.spot(lerp(whole, b, keep_to));
        }
        double u_a = (dot(heading, xy(a)) - start) / size, u_b = (dot(heading, xy(b)) - start) / size;
        if (u_a > u_b) swap(u_a, u_b), swap(a, b);
        double low = max(u_a, 0.0), high = min(u_b, 1.0);
        if (low >= high) return false;

        const double slope = (b.z - a.z) / (u_b - u_a);
        const auto face_depth = [&](double u) { return a.z + slope * (u - u_a); };
        const auto line_depth = [&](double u) { return lerp(probe.end[0].z, probe.end[1].z, u); };
        const double gap_low = face_depth(low) - line_depth(low);
        const double gap_high = face_depth(high) - line_depth(high);
        const double gap = max(gap_low, gap_high);
        if (gap <= 0) return false;

        // The slack only decides whether the line is behind. It is cut where it truly goes through.
        const Vec3 normal = unit(cross(corner[1] - corner[0], corner[2] - corner[0]));
        const double facing = dot(normal, view.toward_eye(corner[0]));
        const double weight = view.closeness ? view.weight_at(line_depth(gap_low > gap_high ? low : high)) : 1;
        const Face& face = scenery.face(body, triangle.face);
        if (gap * weight * abs(facing) <= slack(face, facing > 0 ? normal : normal * -1, facing > 0)) {
            return false;
        }
        if (min(gap_low, gap_high) < 0) {
            (gap_low < 0 ? low : high) = low + (high - low) * (gap_low / (gap_low - gap_high));
        }
        const auto end = [&](double u) {
            return Visibility::End{u, {body, triangle.face, face.error, float(view.touch), face_depth(u)}};
        };
        visible.remove(end(low), end(high));
        return true;
    }
};

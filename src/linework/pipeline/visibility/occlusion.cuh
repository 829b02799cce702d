// Which stretches of one line the triangles hide.
//
// The line and the eye span a plane. A triangle hides the line where its cut with that plane lies
// in front. Two triangles find the cut of their common side from the same two numbers, so no line
// is seen through a crack between them.
#pragma once
#include "../intervals.cuh"
#include "../lines/line.cuh"
#include "burial.cuh"
#include "occluder_cache.cuh"

// The face at whose border a line vanishes.
struct Occluder {
    int body;
    int face;
    float error;  // on the page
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

// A straight line between two spots.
struct Ruler {
    Vec3 end[2];
    Vec2 heading;
    double size;
    double per_size;
    double side;   // cross(heading, p) for any p on it
    double start;  // dot(heading, its first end)

    INLINE Ruler moved(Vec2 by) const {
        const Vec3 shift = {by.x, by.y, 0};
        return {
            {end[0] + shift, end[1] + shift}, heading, size, per_size, side + cross(heading, by),
            start + dot(heading, by)};
    }
    INLINE double fraction(Vec3 spot) const { return (dot(heading, xy(spot)) - start) * per_size; }
    INLINE double depth(double u) const { return lerp(end[0].z, end[1].z, u); }

    // The two ends of a triangle's cut. A corner within `band` of the line is on it, and counts.
    INLINE bool cut(const View& view, const Vec3* corner, double band, Vec3& first,
                    Vec3& second) const {
        double offset[3];
        int signs[3];
        for (int i = 0; i < 3; i++) {
            const double weight = view.weight(corner[i]);
            offset[i] = cross(heading, xy(corner[i])) - side * weight;
            signs[i] = sign(offset[i], band * abs(weight));
        }
        u32 sides = 0;  // that start on the line, or cross it
        for (int i = 0; i < 3; i++) sides |= u32(!signs[i] | (signs[i] == -signs[after(i)])) << i;
        if (count_bits(sides) != 2) return false;
        const auto on_side = [&](int i) {
            const int a = signs[i] > 0 ? after(i) : i, b = signs[i] > 0 ? i : after(i);
            const double share = signs[i] ? offset[a] / (offset[a] - offset[b]) : 0.0;
            return corner[a] + (corner[b] - corner[a]) * share;
        };
        first = on_side(lowest_bit(sides)), second = on_side(lowest_bit(sides & (sides - 1)));
        return true;
    }
};

INLINE Ruler ruler_between(Vec3 a, Vec3 b) {
    const double size = length(xy(b - a));
    const Vec2 heading = xy(b - a) * (1 / size);
    return {{a, b}, heading, size, 1 / size, cross(heading, xy(a)), dot(heading, xy(a))};
}

// A piece whose visibility is asked for.
struct Probe {
    Vec3 end[2];  // of its chord
    Vec2 lift;    // on the page; against the triangles of `body` the chord is moved by this
    int body;
    Float3 bulge;  // in camera space
    float error;   // in mm
    float touch;
    OwnFace own[2];

    // With a `side`, it must not lie where the face looks the other way, around a fold.
    INLINE bool lies_on(int its_body, int face, int side = 0) const {
        const auto is = [&](OwnFace it) {
            return (it.body == its_body) & (it.face == face) & (it.side * side >= 0);
        };
        return is(own[0]) | is(own[1]);
    }
};

class Occlusion {
    const ProjectedModel& scene;
    const Probe& probe;
    const Ruler unlifted;
    const float lift;  // its length, or a little more
    Visibility& visible;
    Beam beam;
    // For the tests in floats: the stretch still in question, and the line's depth along it.
    float from, to, depth_slope, depth_at_zero;
    float lifted_side;  // as the beam's `side`

public:
    INLINE Occlusion(const ProjectedModel& scene_, const Probe& probe_, Visibility& visible_)
        : scene(scene_),
          probe(probe_),
          unlifted(ruler_between(probe_.end[0], probe_.end[1])),
          lift(float(abs(probe_.lift.x) + abs(probe_.lift.y))),
          visible(visible_) {
        const Ruler& line = unlifted;
        const double slope = (line.end[1].z - line.end[0].z) * line.per_size;
        lifted_side = float(line.side + cross(line.heading, probe.lift));
        depth_slope = float(slope);
        depth_at_zero = float(line.end[0].z - slope * line.start) -
                        (scene.view.margin + lift) * (1 + abs(depth_slope));
    }

    INLINE double per_size() const { return unlifted.per_size; }

    INLINE void run(OccluderCache& cache) {
        narrow_beam();
        const Vec3 middle = lerp(probe.end[0], probe.end[1], 0.5);
        if (cache.leaf != NO_HINT) {
            // Only a whole answer is taken, so that the result does not depend on the cache.
            const Visibility::End low = visible.items[0].low;
            const auto hides_rest = [&](int leaf) { return !hide_behind(scene.leaves[leaf]); };
            if (cache.has(middle, hides_rest) && !visible.has_more) return;
            visible.start(low, visible.limit, visible.tie);
            narrow_beam();
        }
        sweep<true>(scene.nodes, beam, NONE, [&](int leaf) {
            if (hide_behind(scene.leaves[leaf])) return true;
            cache.keep(middle, leaf);
            return false;
        });
    }

private:
    INLINE void narrow_beam() {
        const Ruler& line = unlifted;
        const double low = visible.items[0].low.u, high = visible.items[visible.count - 1].high.u;
        const Vec3 a = lerp(line.end[0], line.end[1], low);
        const Vec3 b = lerp(line.end[0], line.end[1], high);
        beam = beam_along(xy(a), xy(b), line.heading, scene.view.margin + lift);
        beam.farthest = float(min(a.z, b.z)) - scene.view.margin;
        from = float(line.start + low * line.size) - beam.margin();
        to = float(line.start + high * line.size) + beam.margin();
    }

    // The lanes whose triangles may meet the stretch on the page, and have a corner in front.
    INLINE u32 suspects(const SeenLeaf& leaf) const {
        const float margin = scene.view.margin, touch = min(probe.touch, leaf.touch);
        const float side = leaf.body == probe.body ? lifted_side : beam.side();
        const float middle = (from + to) / 2, reach = (to - from) / 2;
        return leaf.unbound | sift(leaf, [&](const Spots& spots) -> u32 {
                   // The corners, from the middle of the stretch: along it (t) and across it (s).
                   Wide t[3], s[3], lead[3];
                   for (int i = 0; i < 3; i++) {
                       const Wide along = spots.x[i] * beam.dx() + spots.y[i] * beam.dy();
                       t[i] = along - middle,
                       s[i] = spots.y[i] * beam.dx() - spots.x[i] * beam.dy() - side;
                       lead[i] = spots.z[i] - along * depth_slope;
                   }
                   const Wide apart =
                       max(gap_to_zero(least(s), most(s)), gap_to_zero(least(t), most(t)) - reach);
                   const u32 mask = spots.tested & (apart <= margin) &
                                    (most(lead) >= depth_at_zero + touch) &
                                    (most(spots.z) > beam.farthest + touch / 2);
                   if (!mask) return 0;

                   // A long triangle may still cross the line short of the stretch, or beyond it.
                   // Then the stretch is wholly left of one side and wholly right of another,
                   // whichever way it faces.
                   Wide left = wide(-FAR_OFF), right = left;
                   for (int i = 0; i < 3; i++) {
                       const Wide dt = t[after(i)] - t[i], ds = s[after(i)] - s[i];
                       const Wide offset = t[i] * ds - s[i] * dt;
                       const Wide play =
                           abs(ds) * reach + (abs(dt) + abs(ds) + margin) * (4 * margin);
                       left = max(left, offset - play), right = max(right, -offset - play);
                   }
                   return mask & (min(left, right) <= 0);
               });
    }

    // Of the lanes in `mask`, those of the line's own faces that have it as a side, to within their
    // slack, and so need no test. One corner is not enough: a face may fold over the line there.
    INLINE u32 underfoot(const SeenLeaf& leaf, u32 mask) const {
        if (leaf.body != probe.own[0].body && leaf.body != probe.own[1].body) return 0;
        const float margin = scene.view.margin;
        if (max(leaf.error, leaf.touch) <= margin) return 0;
        mask &= sift(leaf, [&](const Spots& spots) -> u32 {
            const auto has_corner = [&](Float3 at) {
                Wide distance[3];
                for (int i = 0; i < 3; i++)
                    distance[i] =
                        abs(spots.x[i] - at.x) + abs(spots.y[i] - at.y) + abs(spots.z[i] - at.z);
                return least(distance) <= margin;
            };
            return has_corner(narrow(probe.end[0])) & has_corner(narrow(probe.end[1]));
        });
        u32 own = 0;
        for (; mask; mask &= mask - 1) {
            const int lane = lowest_bit(mask), face = scene.model.triangles[leaf.first + lane].face;
            own |= u32(probe.lies_on(leaf.body, face)) << lane;
        }
        return own;
    }

    // Whether the piece lies on the true surface of another face, as the rim of a stacked cylinder
    // does.
    CALLED bool is_on_surface(int body, int face, double touch) const {
        if (!scene.surface(body, face).is_revolved()) return false;
        const Surface surface = scene.surface(body, face).moved(scene.poses[body].to_camera);
        const auto is_on = [&](Vec3 spot) {
            return abs(surface.foot(spot * scene.view.weight_at(spot.z)).height) <=
                   touch + probe.error;
        };
        return is_on(probe.end[0]) && is_on(probe.end[1]);
    }

    // Whether anything is left.
    CALLED bool hide_behind(const SeenLeaf& leaf) {
        if (leaf.plane != NONE && probe.lies_on(leaf.body, leaf.plane)) return true;
        u32 mask = suspects(leaf);
        if (mask) mask &= ~underfoot(leaf, mask);
        if (!mask) return true;
        const Ruler line = lift && leaf.body == probe.body ? unlifted.moved(probe.lift) : unlifted;
        bool has_changed = false;
        for (; mask; mask &= mask - 1) {
            const Triangle& triangle = scene.model.triangles[leaf.first + lowest_bit(mask)];
            if (leaf.flat >> lowest_bit(mask) & 1 && probe.lies_on(leaf.body, triangle.face))
                continue;
            has_changed |= hide_behind(line, leaf, triangle);
            if (!visible.count) return false;
        }
        if (has_changed) narrow_beam();
        return true;
    }

    INLINE bool hide_behind(const Ruler& line, const SeenLeaf& leaf, const Triangle& triangle) {
        const View& view = scene.view;
        const float touch = min(probe.touch, leaf.touch);
        Vec3 corner[3], a, b = {};
        scene.corners(leaf.body, triangle, corner);
        if (!line.cut(view, corner, ON_LINE / TOUCH * touch, a, b)) return false;
        if (view.closeness) {
            double keep_from, keep_to;
            if (!view.beyond_near_plane(a, b, keep_from, keep_to)) return false;
            const Vec3 whole = a;
            a = view.spot(lerp(whole, b, keep_from)), b = view.spot(lerp(whole, b, keep_to));
        }
        double u_a = line.fraction(a), u_b = line.fraction(b);
        if (u_a > u_b) swap(u_a, u_b), swap(a, b);
        double low = max(u_a, 0.0), high = min(u_b, 1.0);
        if (low >= high) return false;

        const double slope = (b.z - a.z) / (u_b - u_a);
        const auto face_depth = [&](double u) { return a.z + slope * (u - u_a); };
        const double gap_low = face_depth(low) - line.depth(low);
        const double gap_high = face_depth(high) - line.depth(high);
        const double gap = max(gap_low, gap_high);
        if (gap <= 0) return false;

        // The slack only decides whether the line is behind. It is cut where it truly goes through.
        const Vec3 normal = unit(cross(corner[1] - corner[0], corner[2] - corner[0]));
        const double facing = dot(normal, view.toward_eye(corner[0]));
        const Face& face = scene.face(leaf.body, triangle.face);
        // The true curve is in front of its chord by this, in the middle.
        const double dip = max(dot(widen(probe.bulge), normal) * (facing > 0 ? 1 : -1), 0.0);
        const auto is_behind = [&](bool as_own) {
            const auto behind = [&](double u, double its_gap) {
                return its_gap * view.weight_at(line.depth(u)) * abs(facing) -
                       4 * u * (1 - u) * dip * (as_own ? GRAZING_OWN : 1);
            };
            return max(behind(low, gap_low), behind(high, gap_high)) >
                   depth_slack(face, facing, probe.error, touch, as_own ? GRAZING_OWN : GRAZING);
        };
        const bool is_own = probe.lies_on(leaf.body, triangle.face);
        // Around a fold of its own face, the line cannot be on this triangle, and needs no slack.
        if (is_own && !probe.lies_on(leaf.body, triangle.face, sign(facing, 0))) {
            if (gap * abs(facing) <= touch) return false;
        } else if (!is_behind(true) && (is_own || !is_behind(false) ||
                                        (dip && is_on_surface(leaf.body, triangle.face, touch)))) {
            return false;
        }
        if (min(gap_low, gap_high) < 0) {
            const double through = low + (high - low) * (gap_low / (gap_low - gap_high));
            if (gap_low < 0) low = through;
            else high = through;
        }
        if (low == 0 && high == 1) {
            visible.count = 0;
            return true;
        }
        const auto end = [&](double u) {
            Vec3 spot = lerp(line.end[0], line.end[1], u);
            spot.z = face_depth(u);
            const float error = float(face.error * view.enlargement(spot));
            return Visibility::End{u, {leaf.body, triangle.face, error, touch, spot.z}};
        };
        visible.remove(end(low), end(high));
        return true;
    }
};

// Calls visit(interval), in order, for what is visible between two fractions of a probe.
template <class Visit> INLINE void each_visible(const ProjectedModel& scene, const Probe& probe,
                                                double from, double to, OccluderCache& cache,
                                                Visit visit) {
    Visibility left;
    Occlusion occlusion(scene, probe, left);
    left.start({from, Occluder::uncut()}, to, probe.touch * occlusion.per_size() / 4);
    do {
        occlusion.run(cache);
        for (int i = 0; i < left.count; i++) visit(left.items[i]);
    } while (left.resume());
}

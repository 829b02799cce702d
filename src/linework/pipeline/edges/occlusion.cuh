// Which stretches of one line the triangles hide.
//
// The line and the eye span a plane. A triangle hides the line where its cut with that plane lies
// in front. Two triangles find the cut of their common side from the same two numbers, so no line
// is seen through a crack between them.
#pragma once
#include "cover.cuh"
#include "intervals.cuh"
#include "pieces.cuh"

// A line that lies on a curved surface dips under that surface's triangles by their two errors.
// Seen at a grazing angle, the triangle in front of it is up to twice that far from it.
constexpr double GRAZING = 2;

// A triangle also leans against its surface, by 4 sagittas over half its width. That much more is
// allowed only to the faces that a line is known to lie on, since it could see through a thin wall.
constexpr double GRAZING_OWN = GRAZING + 4;

constexpr double ALIKE = 0.9;   // the cosine of two steps of the coarsest tessellation
constexpr double UNEVEN = 1.1;  // how much two tessellations of one surface differ in their steps
constexpr double LEAST_TURN = 0.09;  // a step of the finest one that the default tolerance makes

// No face is given more slack than this against a line with this error.
INLINE double most_slack(const View& view, double error) {
    return view.touch + GRAZING_OWN * (view.tolerance + error + view.touch);
}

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

// A straight line between two spots.
struct Ruler {
    Vec3 end[2];
    Vec2 heading;
    double size;
    double per_size;
    double side;   // cross(heading, p) for any p on it
    double start;  // dot(heading, its first end)

    INLINE double fraction(Vec3 spot) const { return (dot(heading, xy(spot)) - start) * per_size; }
    INLINE double depth(double u) const { return lerp(end[0].z, end[1].z, u); }

    // The two ends of a triangle's cut. A corner on the plane counts, so that a border covers.
    INLINE bool cut(const View& view, const Vec3* corner, Vec3& first, Vec3& second) const {
        double offset[3];
        int signs[3];
        for (int i = 0; i < 3; i++) {
            const double weight = view.weight(corner[i]);
            offset[i] = cross(heading, xy(corner[i])) - side * weight;
            signs[i] = sign(offset[i], view.touch * abs(weight));
        }
        const auto between = [&](int a, int b) {
            return corner[a] + (corner[b] - corner[a]) * (offset[a] / (offset[a] - offset[b]));
        };
        int count = 0;
        for (int i = 0; i < 3; i++) {
            const int j = after(i);
            if (signs[i] && signs[i] != -signs[j]) continue;
            first = second, count++;
            second = !signs[i] ? corner[i] : signs[i] < 0 ? between(i, j) : between(j, i);
        }
        return count == 2;
    }
};

INLINE Ruler ruler_between(Vec3 a, Vec3 b) {
    const double size = length(xy(b - a));
    const Vec2 heading = xy(b - a) * (1 / size);
    return {{a, b}, heading, size, 1 / size, cross(heading, xy(a)), dot(heading, xy(a))};
}

struct FaceName {
    int body;
    int face;
};

// A line whose visibility is asked for.
struct Probe {
    Ruler line;
    Ruler lifted;  // what stands for it against the triangles of `body`
    int body;      // NONE if it is not lifted
    float lift;    // on the page
    Vec3 bulge;    // these two are as a Link's, in camera space
    double doubt;
    FaceName own[2];
    Vec3 fronts[2];  // their true normals, turned toward the eye; zero where they are flat
    double turn;     // how far those turn along one link
};

class Occlusion {
    const Scenery& scenery;
    const Probe& probe;
    Visibility& visible;
    Beam beam;
    // For the tests in floats: the stretch still in question, and the line's depth along it.
    float from, to, depth_slope, depth_at_zero;

public:
    INLINE Occlusion(const Scenery& scenery_, const Probe& probe_, Visibility& visible_)
        : scenery(scenery_), probe(probe_), visible(visible_) {
        const Ruler& line = probe.line;
        const double slope = (line.end[1].z - line.end[0].z) * line.per_size;
        depth_slope = float(slope);
        depth_at_zero = float(line.end[0].z - slope * line.start + scenery.view.touch) -
                        (rounding() + probe.lift) * (1 + abs(depth_slope));
    }

    // `hint` is a leaf that may hide all that is left; it becomes the one that did.
    INLINE void run(int& hint) {
        narrow_beam();
        if (hint < scenery.leaves.size) {
            // Only a whole answer is taken, so that the result does not depend on the hint.
            const Visibility::End low = visible.items[0].low;
            if (!hide_behind(scenery.leaves[hint]) && !visible.has_more) return;
            visible.start(low, visible.limit, visible.tie);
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
        const Ruler& line = probe.line;
        const double low = visible.items[0].low.u, high = visible.items[visible.count - 1].high.u;
        const Vec3 a = lerp(line.end[0], line.end[1], low),
                   b = lerp(line.end[0], line.end[1], high);
        beam = beam_along(xy(a), xy(b), line.heading, scenery.view.margin + probe.lift);
        beam.farthest = float(min(a.z, b.z) + scenery.view.touch / 2) - rounding();
        from = float(line.start + low * line.size) - beam.margin;
        to = float(line.start + high * line.size) + beam.margin;
    }

    // The lanes whose triangles straddle the line, beside its stretch, with a corner in front.
    INLINE u32 suspects(const SeenLeaf& leaf) const {
        const auto lanes = [](auto of_corner, auto choose) {
            return choose(choose(of_corner(0), of_corner(1)), of_corner(2));
        };
        const auto least = [](const Lanes& a, const Lanes& b) { return min(a, b); };
        const auto most = [](const Lanes& a, const Lanes& b) { return max(a, b); };
        const auto across = [&](int i) { return leaf.y[i] * beam.dx - leaf.x[i] * beam.dy; };
        const auto along = [&](int i) { return leaf.x[i] * beam.dx + leaf.y[i] * beam.dy; };
        const auto lead = [&](int i) { return leaf.z[i] - along(i) * depth_slope; };
        const auto depth = [&](int i) { return leaf.z[i]; };
        const u32 straddles = (lanes(across, most) >= beam.side - beam.margin) &
                              (lanes(across, least) <= beam.side + beam.margin);
        const u32 is_beside = (lanes(along, least) <= to) & (lanes(along, most) >= from);
        const u32 is_nearer =
            (lanes(lead, most) >= depth_at_zero) & (lanes(depth, most) > beam.farthest);
        return (leaf.tested & straddles & is_beside & is_nearer) | leaf.unbound;
    }

    // Whether anything is left.
    INLINE bool hide_behind(const SeenLeaf& leaf) {
        const Ruler& line = leaf.body == probe.body ? probe.lifted : probe.line;
        bool has_changed = false;
        for (u32 mask = suspects(leaf); mask; mask &= mask - 1) {
            const Triangle& triangle = scenery.model.triangles[leaf.first + lowest_bit(mask)];
            has_changed |= hide_behind(line, leaf.body, triangle);
            if (!visible.count) return false;
        }
        if (has_changed) narrow_beam();
        return true;
    }

    // How far behind the face the line may seem to be, though it lies on it. `normal` is the
    // triangle's, turned toward the eye.
    INLINE double slack(const Face& face, Vec3 normal, double facing, bool is_own,
                        bool is_other_body) const {
        const double touch = scenery.view.touch;
        if (face.is_flat) return touch + probe.doubt;
        const double surface = facing > 0 ? face.recess : face.proud;
        const double line = max(dot(probe.bulge, normal), 0.0) + probe.doubt;
        // A corner that `cut` takes to be on the line may be `touch` beside it.
        const double grazing = touch + GRAZING * (surface + line + touch);
        if (is_own) return touch + GRAZING_OWN * (surface + line + touch);
        // Where the line's own face goes on in this one, as a bore does in the pin that fills it,
        // the lean of a triangle next to the outline adds at most this.
        const bool is_alike =
            max(dot(probe.fronts[0], normal), dot(probe.fronts[1], normal)) > ALIKE;
        const bool leans =
            is_alike && is_other_body && abs(facing) < UNEVEN * max(probe.turn, LEAST_TURN);
        return leans ? grazing + 2 * sqrt(line * face.error) : grazing;
    }

    INLINE bool hide_behind(const Ruler& line, int body, const Triangle& triangle) {
        const View& view = scenery.view;
        Vec3 corner[3], a, b = {};
        scenery.corners(body, triangle, corner);
        if (!line.cut(view, corner, a, b)) return false;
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
        const double weight = view.weight_at(line.depth(gap_low > gap_high ? low : high));
        const Face& face = scenery.face(body, triangle.face);
        const auto is_this = [&](FaceName own) {
            return own.body == body && own.face == triangle.face;
        };
        const bool is_own = is_this(probe.own[0]) || is_this(probe.own[1]);
        if (gap * weight * abs(facing) <= slack(face, normal * (facing > 0 ? 1 : -1), facing,
                                                is_own, body != probe.own[0].body)) {
            return false;
        }
        if (min(gap_low, gap_high) < 0) {
            const double through = low + (high - low) * (gap_low / (gap_low - gap_high));
            if (gap_low < 0) low = through;
            else high = through;
        }
        const auto end = [&](double u) {
            return Visibility::End{
                u, {body, triangle.face, face.error, float(view.touch), face_depth(u)}};
        };
        visible.remove(end(low), end(high));
        return true;
    }
};

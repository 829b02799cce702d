// From a stretch of a line in camera space to its pieces on the page.
//
// edges.cuh and silhouettes.cuh find the stretches, and hand them to a sink, which has:
//   KEEPS_HIDDEN           whether it wants what the line's own faces are known to hide
//   skips(a, b, pad, e)    whether it has no use for a line of error e within pad of that segment
//   take(line)
#pragma once
#include "piece.cuh"

struct FaceName {
    int body;
    int face;
};

// A face that a line lies on.
struct OwnFace {
    int body;
    int face;
    int side;  // 1 where it faces the eye and -1 where it does not, if either may be seen; else 0
};

struct Line {
    Curve curve;
    Vec3 lift;  // moves its chord clear of the triangles of its own face
    double t[2];
    Traits traits;
    Cause cause[2];
    OwnFace own[2];
};

// Positive where the surface at p faces the eye; exactly zero where it is edge-on.
INLINE double facing(const View& view, const Pose& pose, Vec3 p, Vec3 normal) {
    const double cosine = dot(normal, pose.toward_eye(view, p));
    return abs(cosine) > EDGE_ON ? cosine : 0.0;
}

// Where a curve's surface turns from the eye, given its facing at the two ends, of opposite signs.
CALLED double turning_point(const View& view, const Pose& pose, const Curve& curve,
                            const Surface* surface, double start, double end) {
    if (!surface) return start / (start - end);
    return root_between(0, start, 1, end, EDGE_ON / 16, [&](double s) {
        const Foot foot = surface->foot(curve.at(s));
        return dot(foot.normal, pose.toward_eye(view, foot.at));
    });
}

// Where a silhouette ends on a link. Both take the point from here, so they share it to the bit.
// An arc is exact already, but any other curve is known less well than the surface.
CALLED Vec3 silhouette_end(const Link& link, const Surface* surface, double s) {
    const Vec3 at = link.curve.at(s);
    return surface && link.is_curved && !link.curve.roundness ? surface->foot(at).at : at;
}

// Returns whether anything is left.
CALLED bool keep_beyond_near_plane(const View& view, Line& line) {
    const auto room = [&](double s) { return view.weight(line.curve.at(s)) - view.near_weight; };
    const double start = room(0), end = room(1);
    if (max(start, end) < 0) return false;
    if (min(start, end) >= 0) {
        // A curve that only dips through the plane is drawn as its chord.
        const double clear = sqrt(start) + sqrt(end);
        if (4 * view.closeness * line.curve.bulge.z > clear * clear) line.curve.bulge = {0, 0, 0};
        return true;
    }
    const int cut = end < 0;
    const double s = root_between(0, start, 1, end, ON_LINE * view.closeness * view.merge, room);
    line.curve = cut ? line.curve.part(0, s) : line.curve.part(s, 1);
    line.t[cut] = lerp(line.t[0], line.t[1], s);
    line.cause[cut] = {NEAR_PLANE, NONE, NONE};
    return true;
}

// A line along the window's border is kept.
CALLED bool keep_in_window(const View& view, Piece& piece) {
    for (int side = 0; side < 4; side++) {
        const auto depth_in = [&](double s) {
            return view.depth_in_window(side, piece.curve.at(s));
        };
        const double at[2] = {depth_in(0), depth_in(1)};
        if (min(at[0], at[1]) >= -TOUCH * piece.traits.merge) continue;
        if (max(at[0], at[1]) <= 0) return false;
        const int outer = at[1] < 0;
        const double cut = root_between(0, at[0], 1, at[1], ON_LINE * piece.traits.merge, depth_in);
        piece = outer ? piece.part(view, 0, cut) : piece.part(view, cut, 1);
        (side % 2 ? piece.curve.end[outer].y : piece.curve.end[outer].x) = view.border(side);
        piece.cause[outer] = {WINDOW, NONE, NONE};
    }
    return true;
}

INLINE Curve on_page(const View& view, const Curve& curve) {
    if (!view.closeness) return curve;
    Curve seen = {{view.spot(curve.end[0]), view.spot(curve.end[1])}, {0, 0, 0}, curve.roundness};
    if (!curve.is_straight())
        seen.bulge = narrow(view.spot(curve.at(0.5)) - lerp(seen.end[0], seen.end[1], 0.5));
    return seen;
}

// Where the picture of a curve turns sharply, as at the end of a thin ellipse, or NONE. On each
// side of that point it is a graph over its chord.
INLINE double apex_of(const Curve& seen, double merge) {
    const Vec2 chord = xy(seen.end[1] - seen.end[0]), bulge = xy(widen(seen.bulge));
    // With a bulge of an eighth of its chord, it turns by 1 rad: half of what it takes to turn
    // back.
    if (64 * squared(bulge) <= squared(chord)) return NONE;
    const double s = 0.5 + dot(chord, bulge) / (8 * squared(bulge));  // where it is slowest
    const Vec2 apex = xy(seen.at(s));
    const double room = min(squared(apex - xy(seen.end[0])), squared(apex - xy(seen.end[1])));
    return s > 0 && s < 1 && room > merge * merge ? s : NONE;
}

// Near the eye errors grow. A piece has one error, so its distance may change only by half, or by
// a quarter more to spare a last sliver. Halving ends, since no weight is under the near plane's.
INLINE double next_halving(const View& view, const Line& line, double from) {
    if (!view.closeness || !line.traits.mesh_error) return 1;
    const auto weight = [&](double s) {
        return max(view.weight(line.curve.at(s)), view.near_weight);
    };
    const double here = weight(from);
    for (double to = 1;; to = (from + to) / 2) {
        if (!(max(here, weight(to)) > 2.5 * min(here, weight(to)))) return to;
    }
}

// Two curves of different radii stay within the allowance for the chord whose sag is that. Half as
// long again tells them from one curve drawn twice. A nearly straight one is held to 16 steps.
INLINE float span_of(const Line& line, const Curve& seen) {
    const double sag = length(widen(line.curve.bulge));
    if (!sag) return 0;
    return float(length(xy(seen.end[1] - seen.end[0])) *
                 min(1.5 * sqrt(line.traits.allowance / sag), 16.0));
}

// The most by which a small step in space moves a piece sideways on the page. Far from the middle
// of a wide perspective that is much less than it moves toward or away from the middle.
INLINE double widening(const View& view, const Piece& piece) {
    const double aside = view.closeness * cross(unit(piece.end(1) - piece.end(0)), piece.end(0));
    return (1 + view.closeness * max(piece.curve.end[0].z, piece.curve.end[1].z)) *
           sqrt(1 + aside * aside);
}

// A border of the picture that has no ink. Its kind is the lightest, so it gives way to any ink.
INLINE Piece border(const Name& name, Vec3 from, Vec3 to, double merge) {
    const Traits traits = {name,         TANGENT, {NONE, NONE}, 0,     0,   0,
                           float(merge), false,   false,        false, true};
    return {{{from, to}}, {0, 0}, traits, {no_cause(), no_cause()}};
}

// Calls visit(piece) for what of the line is beyond the near plane and within the window.
template <class Visit> INLINE void each_piece(const View& view, Line& line, Visit visit) {
    if (view.closeness && !keep_beyond_near_plane(view, line)) return;
    const Curve whole = on_page(view, line.curve);
    const double apex = apex_of(whole, line.traits.merge);
    const float span = span_of(line, whole);
    for (double from = 0, to; from < 1; from = to) {
        to = min(next_halving(view, line, from), from < apex ? apex : 1.0);
        Piece piece = {
            from == 0 && to == 1 ? whole : on_page(view, line.curve.part(from, to)),
            {lerp(line.t[0], line.t[1], from), lerp(line.t[0], line.t[1], to)},
            line.traits,
            {from == 0 ? line.cause[0] : no_cause(), to == 1 ? line.cause[1] : no_cause()},
            span};
        if (view.has_window && !keep_in_window(view, piece)) continue;
        const double least = END_ON * line.traits.merge;
        if (!(squared(piece.end(1) - piece.end(0)) > least * least)) continue;
        if (view.closeness) {
            const double a = view.enlargement(piece.curve.end[0]);
            const double b = view.enlargement(piece.curve.end[1]), most = max(a, b);
            // In perspective a parabola's picture is none, by its sag times the change of scale.
            const double skew = length(widen(line.curve.bulge)) * abs(a - b);
            // Far out, errors grow mostly along the way to the middle. But a line may be moved any
            // way, so its error is held to what the tolerance is in the direction that grows least.
            const double least_scale =
                1 + view.closeness * min(piece.curve.end[0].z, piece.curve.end[1].z);
            piece.traits.error =
                float(min(line.traits.error * most + skew,
                          max(line.traits.error, line.traits.mesh_error) * max(least_scale, 1.0)));
            piece.traits.mesh_error *= float(widening(view, piece));
            piece.traits.allowance *= float(min(min(a, b), 1.0));
        }
        visit(piece);
    }
}

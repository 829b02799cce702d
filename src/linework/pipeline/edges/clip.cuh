// From a line in camera space to its visible and hidden pieces.
#pragma once
#include "occlusion.cuh"

// Below this fraction of View::merge, a line's picture is a point: it is seen end-on.
constexpr double END_ON = 1e-3;

struct Line {
    Piece whole;   // its ends are in camera space, and it has no blur or reach yet
    Vec3 lift[2];  // its own body hides it only as it would if its ends were moved by this much
    Vec3 bulge;    // these three are as a Link's
    double doubt;
    double error;
    double share;     // of the link that has the bulge; negative if that tells no curvature
    FaceName own[2];  // the faces that it lies on
    bool is_hidden;   // known to be, by the faces that it lies on
};

struct Clipping {
    Scenery scenery;
    Outbox visible;
    Outbox hidden;   // without counts if hidden lines are not wanted
    int run_length;  // links or leaves to a thread
    u32 kinds;       // a bit for each Kind that is drawn
};

// Clips the lines of one thread.
class Clipper {
    const Clipping& job;
    const View& view;
    Sender visible, hidden;

public:
    int hint;

    INLINE Clipper(const Clipping& job_, int source, int hint_)
        : job(job_), view(job_.scenery.view), visible{job_.visible, source, 0},
          hidden{job_.hidden, source, 0}, hint(hint_) {}

    INLINE bool wants_hidden(int kind) const { return job.hidden.counts.size && kind != TANGENT; }

    INLINE void finish() const {
        visible.finish();
        if (job.hidden.counts.size) hidden.finish();
    }

    // For a line within `pad` of the segment between two points in camera space.
    INLINE bool is_surely_hidden(Vec3 a, Vec3 b, double pad, double error) const {
        if (hint >= job.scenery.leaves.size) return false;
        if (view.closeness && min(view.weight(a), view.weight(b)) < view.near_weight) return false;
        return surely_hides(view, job.scenery.leaves[hint], view.spot(a), view.spot(b), pad,
                            most_slack(view, error));
    }

    INLINE void clip(Line& line) {
        if (view.closeness && !keep_beyond_near_plane(line)) return;
        Piece& whole = line.whole;
        for (Vec3& end : whole.end) end = view.spot(end);
        if (view.has_window && !keep_in_window(whole)) return;
        const double size = length(xy(whole.end[1] - whole.end[0]));
        if (!(size > view.merge * END_ON)) return;

        const double enlargement = 1 + view.closeness * max(whole.end[0].z, whole.end[1].z);
        const double bulge = bulge_on_page(line, size), chord = size / line.share;
        whole.blur = float(min(bulge + (line.doubt + length(line.lift[0]) / 4) * enlargement,
                               view.tolerance * enlargement));
        whole.bend = line.share < 0 ? -1.0f : float(8 * bulge * view.diagonal / (chord * chord));
        const auto set_reach = [&](Piece& piece, double other_error) {
            // Its own error and the other line's, and as much again for a slanting approach.
            piece.reach = float(
                2 * (view.merge + min(line.error + other_error, view.tolerance) * enlargement));
        };
        if (line.is_hidden) {
            set_reach(whole, 0);
            hidden.send(whole);
            return;
        }

        const auto send = [&](Sender& sender, const Visibility::End& from,
                              const Visibility::End& to) {
            Piece piece = whole.stretch(view, from.u, to.u);
            if (from.mark.is_cut()) piece.cause[0] = {OCCLUSION, from.mark.body, from.mark.face};
            if (to.mark.is_cut()) piece.cause[1] = {OCCLUSION, to.mark.body, to.mark.face};
            set_reach(piece, max(from.mark.error, to.mark.error));
            sender.send(piece);
        };
        const Visibility::End first = {0, Occluder::uncut()}, last = {1, Occluder::uncut()};
        const double speck = view.merge / size;
        Visibility left;
        left.start(first, speck / 8);
        Visibility::End shown = first;  // how far the line has been dealt with
        const Probe probe = probe_of(line);
        Occlusion occlusion(job.scenery, probe, left);
        do {
            occlusion.run(hint);
            for (int i = 0; i < left.count; i++) {
                Visibility::End from = left.items[i].low, to = left.items[i].high;
                if (to.u - from.u < min(speck, 1.0)) continue;
                if (from.u < speck && shown.u == 0) from = first;
                if (to.u > 1 - speck && i == left.count - 1 && !left.has_more) to = last;
                if (from.u > shown.u + speck && wants_hidden(whole.kind)) send(hidden, shown, from);
                send(visible, from, to);
                shown = to;
            }
        } while (left.resume());
        if (shown.u < 1 && wants_hidden(whole.kind)) send(hidden, shown, last);
    }

private:
    // How a small step in camera space moves a spot on the page.
    INLINE Vec2 on_page(Vec3 spot, Vec3 step) const {
        return (xy(step) + xy(spot) * (view.closeness * step.z)) * (1 + view.closeness * spot.z);
    }

    INLINE Probe probe_of(const Line& line) const {
        const Vec3* end = line.whole.end;
        Probe probe;
        probe.line = ruler_between(end[0], end[1]);
        probe.body = NONE, probe.lift = 0, probe.bulge = line.bulge, probe.doubt = line.doubt;
        probe.own[0] = line.own[0], probe.own[1] = line.own[1];
        if (!squared(line.lift[0]) && !squared(line.lift[1])) return probe;
        const Vec2 a = on_page(end[0], line.lift[0]), b = on_page(end[1], line.lift[1]);
        probe.lifted = ruler_between(end[0] + Vec3{a.x, a.y, 0}, end[1] + Vec3{b.x, b.y, 0});
        if (probe.lifted.size > view.merge * END_ON) {
            probe.body = line.whole.line.body,
            probe.lift = float(sqrt(max(squared(a), squared(b))));
        }
        return probe;
    }

    // Only the part of the bulge that is square to the line's picture shows.
    INLINE double bulge_on_page(const Line& line, double size) const {
        const Vec3* end = line.whole.end;
        return abs(cross(xy(end[1] - end[0]), on_page(end[0], line.bulge))) / size;
    }

    INLINE bool keep_beyond_near_plane(Line& line) const {
        Piece& whole = line.whole;
        const Vec3 a = whole.end[0], b = whole.end[1];
        const double t_a = whole.t[0], t_b = whole.t[1];
        double keep[2];
        if (!view.beyond_near_plane(a, b, keep[0], keep[1])) return false;
        for (int i = 0; i < 2; i++) {
            if (keep[i] == i) continue;
            whole.end[i] = lerp(a, b, keep[i]);
            whole.t[i] = lerp(t_a, t_b, keep[i]);
            whole.cause[i] = {NEAR_PLANE, NONE, NONE};
        }
        return true;
    }

    // A line along the window's border is kept.
    INLINE bool keep_in_window(Piece& whole) const {
        double from = 0, to = 1;
        const auto keep_positive = [&](double at_start, double at_end) {
            if (min(at_start, at_end) >= -view.touch) return;
            const double u = at_start / (at_start - at_end);
            if (max(at_start, at_end) <= 0) to = -1;
            else if (at_start < 0) from = max(from, u);
            else to = min(to, u);
        };
        const Vec3 a = whole.end[0], b = whole.end[1];
        keep_positive(a.x - view.window[0].x, b.x - view.window[0].x);
        keep_positive(a.y - view.window[0].y, b.y - view.window[0].y);
        keep_positive(view.window[1].x - a.x, view.window[1].x - b.x);
        keep_positive(view.window[1].y - a.y, view.window[1].y - b.y);
        if (from >= to) return false;
        whole = whole.stretch(view, from, to);
        if (from > 0) whole.cause[0] = {WINDOW, NONE, NONE};
        if (to < 1) whole.cause[1] = {WINDOW, NONE, NONE};
        return true;
    }
};

// A face whose normal is this near to square with the view is edge-on. Normals are 32-bit floats,
// and those of fitted surfaces are a little worse than that.
constexpr double EDGE_ON = 1e-5;

// Positive where the surface at p faces the eye; exactly zero where it is edge-on.
INLINE double facing(const View& view, const Pose& pose, Vec3 p, Float3 normal) {
    const double cosine = dot(widen(normal), pose.toward_eye(view, p));
    return abs(cosine) > EDGE_ON ? cosine : 0.0;
}

// Where along a link a face turns from the eye, or NONE, given its facing at the link's ends. A
// silhouette and the edge that it ends on both take their common point from here.
INLINE double turning_point(double start, double end) {
    return start * end < 0 ? start / (start - end) : NONE;
}

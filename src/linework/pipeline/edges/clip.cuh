// From a line in camera space to its visible and hidden pieces.
#pragma once
#include "pen.cuh"

// Lines that are left for a later launch, which can give each of them many threads.
struct LongLines {
    Span<Line> lines;
    Span<int> counts;  // by slot; none if no line is put off
    Span<int> total;
    double threshold;  // of length on the page
    int first_source;  // of its own lines, which come between the silhouettes and the intersections

    INLINE int slot_of(int source) const {
        if (!counts.size) return NONE;
        if (source < first_source) return source;
        return source < first_source + lines.size ? NONE : source - lines.size;
    }
};

struct Clipping {
    Scenery scenery;
    Outbox visible;
    Outbox hidden;  // without counts if hidden lines are not wanted
    LongLines long_lines;
    int run_length;  // links or leaves to a thread
    u32 kinds;       // a bit for each Kind that is drawn
};

// Clips the lines of one thread.
class Clipper {
    const Clipping& job;
    const View& view;
    Sender visible, hidden;
    int put_off_count = 0;

public:
    int hint;

    INLINE Clipper(const Clipping& job_, int source, int hint_)
        : job(job_), view(job_.scenery.view), visible{job_.visible, source, 0},
          hidden{job_.hidden, source, 0}, hint(hint_) {}

    INLINE bool wants_hidden(int kind) const { return job.hidden.counts.size && kind != TANGENT; }

    INLINE void finish() const {
        visible.finish();
        if (job.hidden.counts.size) hidden.finish();
        const int slot = job.long_lines.slot_of(visible.source);
        if (slot != NONE) job.long_lines.counts[slot] = put_off_count;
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
        // Even if it is known to be hidden: that may be due to a hint, and its order must not be.
        if (size > job.long_lines.threshold) put_off(line);
        else draw(line);
    }

    // For a line whose ends are spots.
    INLINE void draw(const Line& line) {
        Pen pen = pen_for(line);
        if (line.is_hidden) return pen.finish();
        const Probe probe = probe_of(view, line);
        each_visible(job.scenery, probe, 0, 1, hint,
                     [&](const Visibility::Interval& seen) { pen.draw(seen); });
        pen.finish();
    }

    INLINE Pen pen_for(const Line& line) {
        return {view, line, visible, wants_hidden(line.whole.kind) ? &hidden : nullptr};
    }

private:
    INLINE void put_off(const Line& line) {
        const LongLines& queue = job.long_lines;
        const int row = atomic_add(queue.total[0], 1), serial = put_off_count++;
        if (row >= queue.lines.size) return;
        queue.lines[row] = line;
        queue.lines[row].whole.source = queue.slot_of(visible.source);
        queue.lines[row].whole.serial = serial;
    }

    // Only the part of the bulge that is square to the line's picture shows.
    INLINE double bulge_on_page(const Line& line, double size) const {
        const Vec3* end = line.whole.end;
        return abs(cross(xy(end[1] - end[0]), on_page(view, end[0], line.bulge))) / size;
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

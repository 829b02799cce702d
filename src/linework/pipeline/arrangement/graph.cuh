// The arrangement: a planar graph whose edges are the steps of the paths.
//
// Step n leads from stop n to stop n + 1. Its two half-steps, 2n forward and 2n + 1 back, each have
// a cell on their left. Seen from the vertex that it leaves, a half-step is an arm. The stops in
// one pixel are one vertex, which goes by the first of their rows.
#pragma once
#include "paths.cuh"

enum StepState {
    NO_STEP,    // the last stop of a path, or one in the same pixel as the next
    DUPLICATE,  // a better piece has the same step
    LIVE,
    DROPPED  // it is hidden, or has given way
};

struct Step {
    Vec2 at;  // where its stop is drawn
    int piece;
    int in_bucket;  // the next stop of the hash table's list
    int vertex;
    int next_here;  // the next stop of the same vertex, or NONE
    int state;
    int drawn_as;  // the step itself, or the one that it duplicates
};

// The live arms of a vertex, as their count and their sum in one number, so that one atomic
// addition changes both. With all but one of them known, the sum gives that one.
struct Arms {
    static constexpr int COUNT_BITS = 24;
    u64 packed;

    INLINE static u64 of(int arm) { return u64(arm) << COUNT_BITS | 1; }
    INLINE int count() const { return int(packed & ((1 << COUNT_BITS) - 1)); }
    INLINE int sum() const { return int(u32(packed >> COUNT_BITS)); }
    INLINE int other_than(int arm) const { return int(u32(sum()) - u32(arm)); }  // of two
};

INLINE int stop_of(int arm) { return arm / 2 + arm % 2; }

struct Graph {
    PieceTree tree;
    Neighbours neighbours;
    Span<const Grid> grids;  // one
    Span<const int> ends;    // by piece, the row after its last stop
    Span<Stop> stops;
    Span<Step> steps;
    Span<Arms> arms;  // by vertex

    INLINE Range path(int piece) const {
        const int first = piece ? ends[piece - 1] : 0;
        return {first, ends[piece] - first};
    }
    INLINE Range stops_along(int piece, double a, double b) const {
        return stops_between(stops, path(piece), a, b);
    }
    // Calls visit(step) for at least the live steps of a piece within `reach` of a segment.
    template <class Visit>
    INLINE void each_step_near(int piece, Vec2 a, Vec2 b, double reach, Visit visit) const {
        const Range rows = stops_near(stops, path(piece), tree.strokes[piece], a, b, reach);
        for (int step = rows.first; step < rows.end() - 1; step++) {
            if (is_live(step)) visit(step);
        }
    }

    INLINE const Piece& piece_of(int stop) const { return tree.pieces[steps[stop].piece]; }
    INLINE const Traits& traits(int stop) const { return piece_of(stop).traits; }
    INLINE double merge(int stop) const { return max(double(traits(stop).merge), grids[0].pitch); }
    INLINE Vec2 at(int stop) const { return steps[stop].at; }
    INLINE double step_length(int step) const { return length(at(step + 1) - at(step)); }
    INLINE Pixel direction(int arm) const {
        return stops[stop_of(arm ^ 1)].pixel - stops[stop_of(arm)].pixel;
    }
    INLINE Vec2 heading(int arm) const { return unit(at(stop_of(arm ^ 1)) - at(stop_of(arm))); }
    INLINE int vertex_of(int arm) const { return steps[stop_of(arm)].vertex; }

    // 0 or 1 if the stop is that end of its piece, or NONE.
    INLINE int end_of(int stop) const {
        const Range rows = path(steps[stop].piece);
        return stop == rows.first ? 0 : stop == rows.end() - 1 ? 1 : NONE;
    }
    INLINE Cause cause(int stop) const {
        const int end = end_of(stop);
        return end == NONE ? no_cause() : piece_of(stop).cause[end];
    }
    // Merging can bring several stops of a path to one vertex. Of those that an arm leaves from,
    // this is the farthest behind it, and so the path's end if that is among them.
    INLINE int root_of(int arm) const {
        const Range rows = path(steps[arm / 2].piece);
        const int way = arm % 2 ? 1 : -1, last = arm % 2 ? rows.end() - 1 : rows.first;
        int stop = stop_of(arm);
        while (stop != last && steps[stop + way].vertex == steps[stop].vertex) stop += way;
        return stop;
    }
    INLINE double fraction(int stop) const {
        const int end = end_of(stop);
        return end == NONE ? tree.shape(steps[stop].piece).fraction(stops[stop].along) : end;
    }
    // On its own line.
    INLINE Vec3 spot(int stop) const { return piece_of(stop).curve.at(fraction(stop)); }
    INLINE Vec3 middle(int step) const {
        return piece_of(step).curve.at((fraction(step) + fraction(step + 1)) / 2);
    }

    // The stop before a path's first is the last of another, and so has no step.
    INLINE bool is_live(int step) const { return step >= 0 && steps[step].state == LIVE; }
    INLINE bool has_ink(int step) const { return is_live(step) && traits(step).has_ink; }
    // Also if it is drawn as another piece's step, or has shrunk into a vertex of the graph.
    INLINE bool lies_under_ink(int step) const {
        return steps[step].state == NO_STEP ? arms[steps[step].vertex].count()
                                            : has_ink(steps[step].drawn_as);
    }

    // Calls visit(arm) for each live arm of a vertex, in the order of their rows.
    template <class Visit> INLINE void each_arm(int vertex, Visit visit) const {
        for (int stop = vertex; stop != NONE; stop = steps[stop].next_here) {
            if (is_live(stop - 1)) visit(2 * stop - 1);
            if (is_live(stop)) visit(2 * stop);
        }
    }
};

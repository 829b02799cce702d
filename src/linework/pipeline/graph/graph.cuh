// The graph while it is being made.
//
// Each piece is a path through stops, at first just its two ends. A step leads from one stop to the
// next, and has the row of the earlier one. Pieces meet where they have stops with the same bits.
// A path stays within its stroke's pad, so all that it can ever meet are its neighbours, which are
// found once.
#pragma once
#include "../edges/pieces.cuh"

// What the host learns of a frame's graph. After any trouble it makes room and starts again.
enum Tally {
    STOPS_USED,
    NEIGHBOURS_USED,
    HAS_STRAYED,
    IS_UNSETTLED,
    ENDPOINTS,
    SEGMENTS,
    POINTS,
    LAST_CHANGE,
    TALLY_SIZE
};

// Exact places keep still, and places that were found on triangles come to them.
enum Rank { AT_CORNER, ON_LINE, AT_OCCLUDER, AT_CROSSING };

constexpr int USUAL_NEIGHBOURS = 8;

struct Range {
    int first;
    int count;
};

struct Stop {
    Vec2 at;
    double u;  // the fraction of its piece; never falls along a path
    int piece;
    int rank;      // of two stops at almost one place, the lower stays where it is
    int cause;     // 2 * piece + end, or NONE
    int has_ink;   // on the step that starts here
    int overshot;  // that step was trimmed from the end of a line that goes on hidden
};

// All the stops at one place, as seen from one of them. An arm is 2 * step + which of its ends.
struct Meeting {
    int degree;    // the inked steps that end here
    int arms;      // their arms, joined by xor: with one of two known, that gives the other
    int owner;     // one of the stops that have ink, the same for all
    int is_end;    // segments end here
    int is_loop;   // a closed segment starts here
    int spur;      // one more than the far arm of the first step of a line to be trimmed, or 0
    int endpoint;  // at the owner: counted within its piece, or ~row of a visible endpoint
};

struct Graph {
    View view;
    PieceTree tree;
    Span<Range> near;  // by piece, rows of `neighbours`
    Span<int> neighbours;
    Span<Range> paths;  // by piece, rows of `stops`
    Span<Stop> stops;
    Span<Meeting> meetings;  // beside `stops`
    // By piece, the last even and odd pass in which it or a neighbour changed. A pass reads only
    // what the one before wrote, so the order of threads cannot matter.
    Span<int> stirred;
    Span<int> counts;  // by piece: of endpoints, then of segments, then of points; scanned
    Span<int> tally;
    int is_planar;  // hidden lines are only joined end to end

    INLINE bool is_in_trouble() const {
        return tally[STOPS_USED] > stops.size || tally[NEIGHBOURS_USED] > neighbours.size ||
               tally[HAS_STRAYED];
    }

    // Calls visit(other piece) for each neighbour, and for the piece itself.
    template <class Visit> INLINE void each_neighbour(int piece, Visit visit) const {
        const Range rows = near[piece];
        for (int i = rows.first - 1; i < rows.first + rows.count; i++) {
            visit(i < rows.first ? piece : neighbours[i]);
        }
    }

    INLINE void stir(int piece, int pass) const {
        each_neighbour(piece, [&](int other) { stirred[2 * other + pass % 2] = pass; });
        tally[LAST_CHANGE] = pass;
    }

    INLINE int last_stirred(int piece) const {
        return max(stirred[2 * piece], stirred[2 * piece + 1]);
    }

    // Searches rely on a stop being within the pad, and near where its `u` says.
    INLINE void confirm(const Stop& stop) const {
        const Stroke& stroke = tree.strokes[stop.piece];
        const Vec2 local = stroke.local(stop.at);
        const Vec2 beyond = {local.x - clamp(local.x, 0.0, stroke.length), local.y};
        const double slip = abs(local.x - stop.u * stroke.length) / 2;
        if (max(length(beyond), slip) > stroke.pad - view.merge) tally[HAS_STRAYED] = true;
    }

    // A new path's rows; none if there is no room.
    INLINE Range allocate(int count) const {
        if (tally[STOPS_USED] > stops.size) return {0, 0};
        const int first = atomic_add(tally[STOPS_USED], count);
        return {first, first + count <= stops.size ? count : 0};
    }

    // The last stop of a path has no ink of its own, so no step needs a check of the bounds.
    INLINE bool has_ink_before(int stop) const {
        return stop > paths[stops[stop].piece].first && stops[stop - 1].has_ink;
    }
    INLINE bool touches_ink(int stop) const { return stops[stop].has_ink || has_ink_before(stop); }

    // The stops of a path that bound all its steps within reach of the segment from a to b.
    INLINE Range stops_near(int piece, Vec2 a, Vec2 b, double reach) const {
        const Range path = paths[piece];
        if (path.count <= 4) return path;
        const Stroke& stroke = tree.strokes[piece];
        const double pad = reach + 2 * stroke.pad;
        Vec2 from = stroke.local(a), to = stroke.local(b);
        if (from.y > to.y) swap(from, to);
        const double rise = to.y - from.y;
        const double start =
            lerp(from.x, to.x, from.y < -pad && rise > 0 ? min((-pad - from.y) / rise, 1.0) : 0.0);
        const double end =
            lerp(from.x, to.x, to.y > pad && rise > 0 ? max((pad - from.y) / rise, 0.0) : 1.0);
        const auto first_beyond = [&](double x) {
            int low = 0, high = path.count;
            while (low < high) {
                const int middle = (low + high) / 2;
                if (stops[path.first + middle].u * stroke.length > x) high = middle;
                else low = middle + 1;
            }
            return low;
        };
        const int first = max(first_beyond(min(start, end) - pad) - 1, 0);
        const int last = min(first_beyond(max(start, end) + pad), path.count - 1);
        return {path.first + first, last - first + 1};
    }

    INLINE Range stops_near(int piece, int other) const {
        if (paths[piece].count <= 4 || piece == other) return paths[piece];
        const Stroke& stroke = tree.strokes[other];
        return stops_near(piece, stroke.start, stroke.end(), stroke.pad);
    }

    // Calls visit(own stop, other stop) for at least the pairs that are near each other.
    template <class Visit> INLINE void each_stop_pair(int piece, Visit visit) const {
        each_neighbour(piece, [&](int other) {
            const Range own = stops_near(piece, other), theirs = stops_near(other, piece);
            for (int i = own.first; i < own.first + own.count; i++) {
                const Range rows =
                    theirs.count > 4 ? stops_near(other, stops[i].at, stops[i].at, 0) : theirs;
                for (int j = rows.first; j < rows.first + rows.count; j++) visit(i, j);
            }
        });
    }

    // Calls visit(stop) for at least the stops of all steps within reach of this one's place.
    template <class Visit>
    INLINE void each_stop_near(int piece, Vec2 at, double reach, Visit visit) const {
        each_neighbour(piece, [&](int other) {
            const Range rows = stops_near(other, at, at, reach);
            for (int j = rows.first; j < rows.first + rows.count; j++) visit(j);
        });
    }

    INLINE const Piece& piece_of(int stop) const { return tree.pieces[stops[stop].piece]; }
    // On its own line, unless it was moved to close a gap.
    INLINE Vec3 spot_of(int stop) const { return spot_of(stop, stops[stop].at); }
    INLINE Vec3 spot_of(int stop, Vec2 at) const {
        const Vec3 own = piece_of(stop).spot(stops[stop].u);
        if (squared(at - xy(own)) <= 16 * view.merge * view.merge) return own;
        const Stroke& stroke = tree.strokes[stops[stop].piece];
        return {at.x, at.y,
                piece_of(stop).spot(clamp(stroke.local(at).x / stroke.length, -0.5, 1.5)).z};
    }
    INLINE double t_of(int stop) const { return piece_of(stop).t_at(view, stops[stop].u); }
    INLINE const Cause& cause(int code) const { return tree.pieces[code / 2].cause[code % 2]; }
    INLINE int event_of(int stop) const {
        return stops[stop].cause == NONE ? LINE_END : cause(stops[stop].cause).event;
    }
    INLINE double step_length(int step) const {
        return length(stops[step + 1].at - stops[step].at);
    }

    // Rows are handed out in any order, so this is the order that results may depend on.
    INLINE bool is_earlier(int stop, int other) const {
        const int a = stops[stop].piece, b = stops[other].piece;
        return a != b ? a < b : stop < other;
    }

    // Where the output of a piece starts. `table` is 0 for endpoints, 1 segments, 2 points.
    INLINE int first_output(int table, int piece) const {
        const int base = table * tree.pieces.size;
        return (base + piece ? counts[base + piece - 1] : 0) - (base ? counts[base - 1] : 0);
    }
};

INLINE int stop_at(int arm) { return arm / 2 + arm % 2; }

// From the far end of a step, through a meeting of two, to the far end of the next step.
INLINE int onward(const Graph& graph, int arm) {
    return graph.meetings[stop_at(arm)].arms ^ arm ^ 1;
}

INLINE bool is_endpoint(const Graph& graph, int stop) {
    return graph.meetings[stop].is_end || graph.meetings[stop].is_loop;
}

INLINE int endpoint_row(const Graph& graph, int stop, int first_row) {
    const int owner = graph.meetings[stop].owner, endpoint = graph.meetings[owner].endpoint;
    return endpoint < 0 ? ~endpoint
                        : first_row + graph.first_output(0, graph.stops[owner].piece) + endpoint;
}

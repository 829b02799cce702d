// Joins the paths where they share stops. Only pieces that were stirred since a pass are redone.
#include "graph.cuh"

// Of steps between the same two places, the best keeps its ink. That one never loses it here, so
// it does not matter whether a thread sees the others before or after they have lost theirs.
KERNEL(256) void drop_doubles(int piece, const Graph& graph, int since) {
    if (graph.last_stirred(piece) < since || graph.is_in_trouble()) return;
    const auto is_better = [&](int step, int other) {
        const int kind = graph.piece_of(step).kind, other_kind = graph.piece_of(other).kind;
        return kind != other_kind ? kind < other_kind : graph.is_earlier(step, other);
    };
    graph.each_stop_pair(piece, [&](int step, int other) {
        if (!(graph.stops[step].at == graph.stops[other].at)) return;
        if (!graph.stops[step].has_ink) return;
        const Vec2 end = graph.stops[step + 1].at;
        const bool along = graph.stops[other].has_ink && graph.stops[other + 1].at == end;
        const bool against = graph.has_ink_before(other) && graph.stops[other - 1].at == end;
        if ((along && is_better(other, step)) || (against && is_better(other - 1, step))) {
            graph.stops[step].has_ink = false;
        }
    });
}

// Whether one line just goes on, from the step that arrives to the one that leaves.
INLINE bool goes_through(const Graph& graph, int arm, int other_arm) {
    if (arm % 2 == other_arm % 2) return false;
    const int arrival = stop_at(arm % 2 ? arm : other_arm),
              departure = stop_at(arm % 2 ? other_arm : arm);
    if (arrival == departure) return true;
    const Piece &from = graph.piece_of(arrival), &to = graph.piece_of(departure);
    return !compare(from.line, to.line) && from.kind == to.kind &&
           min(graph.event_of(arrival), graph.event_of(departure)) > FACE_INTERSECTION &&
           (from.line.type != EDGE_LINE || from.t[0] <= to.t[0]);
}

// An endpoint is named by a search among its owner's neighbours, and a long line has very many.
INLINE bool is_better_owner(const Graph& graph, int stop, int other) {
    const int count = graph.near[graph.stops[stop].piece].count;
    const int other_count = graph.near[graph.stops[other].piece].count;
    return count != other_count ? count < other_count : graph.is_earlier(stop, other);
}

KERNEL(256) void meet(int piece, const Graph& graph, int since) {
    if (graph.last_stirred(piece) < since || graph.is_in_trouble()) return;
    const Range path = graph.paths[piece];
    for (int stop = path.first; stop < path.first + path.count; stop++) {
        graph.meetings[stop] = {0, 0, NONE, false, false, 0, 0};
    }
    graph.each_stop_pair(piece, [&](int own, int other) {
        if (!(graph.stops[own].at == graph.stops[other].at)) return;
        Meeting& meeting = graph.meetings[own];
        const bool leaves = graph.stops[other].has_ink, arrives = graph.has_ink_before(other);
        if (leaves) meeting.degree++, meeting.arms ^= 2 * other;
        if (arrives) meeting.degree++, meeting.arms ^= 2 * other - 1;
        if ((leaves || arrives) &&
            (meeting.owner == NONE || is_better_owner(graph, other, meeting.owner))) {
            meeting.owner = other;
        }
    });
    for (int stop = path.first; stop < path.first + path.count; stop++) {
        if (!graph.touches_ink(stop)) continue;
        Meeting& meeting = graph.meetings[stop];
        const int arm = graph.stops[stop].has_ink ? 2 * stop : 2 * stop - 1;
        meeting.is_end = meeting.degree != 2 || !goes_through(graph, arm, meeting.arms ^ arm);
    }
}

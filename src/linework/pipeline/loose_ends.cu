// Ties up the ends that tessellation leaves loose.
//
// A line vanishes behind triangles, but the outline that is drawn there is the true one. So the
// line may overshoot it by a spur, or stop short of it, by no more than the piece's reach. Spurs
// are trimmed, and then gaps are closed. Flat faces have no such error, and almost no reach.
#include "graph.cuh"

constexpr int LONGEST_SPUR = 24;  // steps

// The arm at the far end of a loose end's only step, or NONE if the stop is not a loose end.
INLINE int inward_from(const Graph& graph, int stop) {
    if (graph.meetings[stop].degree != 1 || !graph.touches_ink(stop)) return NONE;
    return graph.meetings[stop].arms ^ 1;
}

// Calls visit(arm) for each step from `arm` on, until the line branches or ends, or visit returns
// false. Returns the last arm if it got that far, else NONE.
template <class Visit>
INLINE int follow(const Graph& graph, int arm, Visit visit) {
    for (int count = 0; count < LONGEST_SPUR && visit(arm); count++, arm = onward(graph, arm)) {
        if (graph.meetings[stop_at(arm)].degree != 2) return arm;
    }
    return NONE;
}

// Whether a step can stand in for a spur of some size, at a place beside it. It cannot if it is
// part of a smaller spur, or if it ends loose nearby: then the two are one line with a gap.
INLINE bool stands_in(const Graph& graph, int step, double size, Vec2 p, double reach) {
    double total = -graph.step_length(step);
    bool is_loose = false, is_long = false;
    for (int end = 0; end < 2; end++) {
        const int last = follow(graph, 2 * step + end, [&](int arm) {
            total += graph.step_length(arm / 2);
            return true;
        });
        is_long |= last == NONE;
        if (last == NONE || graph.meetings[stop_at(last)].degree > 1) continue;
        if (length(graph.stops[stop_at(last)].at - p) <= reach) return false;
        is_loose = true;
    }
    return is_long || !is_loose || total > size + graph.view.touch;
}

INLINE Vec2 nearest_on(const Graph& graph, int step, Vec2 p) {
    const Vec2 a = graph.stops[step].at, b = graph.stops[step + 1].at;
    return lerp(a, b, closest(a, b, p));
}

// A spur goes if all of it lies beside ink that can stand in for it.
INLINE bool is_redundant(const Graph& graph, int tip, int inward) {
    double reach = 0, size = 0;
    const int last = follow(graph, inward, [&](int arm) {
        reach = max(reach, double(graph.piece_of(arm / 2).reach));
        size += graph.step_length(arm / 2);
        return true;
    });
    if (last == NONE) return false;
    if (size <= reach && (graph.meetings[stop_at(last)].degree > 2 || graph.event_of(tip) != CORNER)) return true;

    const auto is_beside_ink = [&](int piece, Vec2 p) {
        bool is_found = false;
        graph.each_stop_near(piece, p, reach, [&](int step) {
            if (is_found || !graph.stops[step].has_ink) return;
            if (squared(nearest_on(graph, step, p) - p) > reach * reach) return;
            is_found = stands_in(graph, step, size, p, reach);
        });
        return is_found;
    };
    return NONE != follow(graph, inward, [&](int arm) {
        const Stop &from = graph.stops[stop_at(arm ^ 1)], &to = graph.stops[stop_at(arm)];
        return is_beside_ink(from.piece, from.at) && is_beside_ink(from.piece, lerp(from.at, to.at, 0.5));
    });
}

KERNEL(512) void find_spurs(int piece, const Graph& graph) {
    if (graph.is_in_trouble()) return;
    const Range path = graph.paths[piece];
    for (int stop = path.first; stop < path.first + path.count; stop++) {
        const int inward = inward_from(graph, stop);
        graph.meetings[stop].is_spur = inward != NONE && is_redundant(graph, stop, inward);
    }
}

// The line now ends where the spur began, and for the same cause.
KERNEL(2048) void trim_spurs(int piece, const Graph& graph, int pass) {
    if (graph.is_in_trouble()) return;
    const Range path = graph.paths[piece];
    for (int tip = path.first; tip < path.first + path.count; tip++) {
        if (!graph.meetings[tip].is_spur) continue;
        const int root = stop_at(follow(graph, graph.meetings[tip].arms ^ 1, [&](int arm) {
            graph.stops[arm / 2].has_ink = false;
            graph.stir(graph.stops[arm / 2].piece, pass);
            return true;
        }));
        const int event = graph.event_of(tip);
        if (graph.meetings[root].degree > 2 && (event == OCCLUSION || event == FACE_INTERSECTION)) {
            atomic_max(graph.stops[root].cause, graph.stops[tip].cause);
        }
    }
}

// Where a loose end should be. A straight line would rather go straight on, and any line would
// rather end where another does.
struct Landing {
    Vec2 at;
    double cost;
    int stop;  // or NONE, within a step
    bool is_ahead;
};

// For each unit of distance. Two loose ends must choose each other, or they would only change places.
constexpr double LOOSE_END_COST = 0.01, AHEAD_COST = 0.25, END_COST = 0.4, STOP_COST = 0.9;

INLINE Landing find_landing(const Graph& graph, int tip, int inward) {
    const int piece = graph.stops[tip].piece;
    const Piece& whole = graph.tree.pieces[piece];
    const Vec2 from = graph.stops[tip].at, start = xy(whole.end[0]), end = xy(whole.end[1]);
    const Vec2 heading = unit(from - graph.stops[stop_at(inward)].at);
    const double reach = whole.furthest_move();

    const auto is_own_tail = [&](int step) {
        double run = 0;
        bool is_found = false;
        follow(graph, inward, [&](int arm) {
            is_found = arm / 2 == step;
            run += graph.step_length(arm / 2);
            return !is_found && run < 3 * reach;
        });
        return is_found;
    };
    Landing best = {from, INFINITE, NONE, false};
    const auto consider = [&](Vec2 at, double rate, int stop, bool is_ahead) {
        const double distance = length(at - from);
        if (distance > reach || distance * rate >= best.cost) return;
        if (length(lerp(start, end, closest(start, end, at)) - at) > reach) return;
        best = {at, distance * rate, stop, is_ahead};
    };
    graph.each_stop_near(piece, from, reach, [&](int step) {
        if (!graph.stops[step].has_ink) return;
        const Vec2 nearest = nearest_on(graph, step, from);
        if (squared(nearest - from) > reach * reach || is_own_tail(step)) return;
        for (int stop = step; stop <= step + 1; stop++) {
            const Meeting& meeting = graph.meetings[stop];
            const double rate = meeting.is_end ? END_COST : STOP_COST;
            const bool is_mate = meeting.degree == 1 && length(graph.stops[stop].at - from) <= whole.reach;
            consider(graph.stops[stop].at, is_mate ? LOOSE_END_COST : rate, stop, false);
        }
        consider(nearest, 1, NONE, false);
        const Vec2 a = graph.stops[step].at, b = graph.stops[step + 1].at;
        const double side_a = cross(heading, a - from), side_b = cross(heading, b - from);
        if (!whole.is_curved && side_a * side_b < 0) {
            const Vec2 ahead = lerp(a, b, side_a / (side_a - side_b));
            if (dot(ahead - from, heading) > 0) consider(ahead, AHEAD_COST, NONE, true);
        }
    });
    return best;
}

// Of two loose ends that can reach each other, the vaguer one moves.
INLINE bool waits_for(const Graph& graph, int tip, int other) {
    if (other == NONE || graph.meetings[other].degree != 1) return false;
    const Piece &own = graph.piece_of(tip), &theirs = graph.piece_of(other);
    if (length(graph.stops[tip].at - graph.stops[other].at) > theirs.furthest_move()) return false;
    const int rank = graph.stops[tip].rank, other_rank = graph.stops[other].rank;
    if (own.is_curved != theirs.is_curved) return theirs.is_curved;
    return rank != other_rank ? rank < other_rank : graph.is_earlier(tip, other);
}

INLINE bool may_move(const Graph& graph, int tip) {
    const int event = graph.event_of(tip);
    return event != NEAR_PLANE && event != WINDOW && !(event == CORNER && graph.piece_of(tip).kind == WIRE);
}

INLINE Range with_gaps_closed(const Graph& graph, int piece, int pass) {
    const Range old = graph.paths[piece];
    Range path = {0, 0};
    int copied = 0;
    const auto copy_until = [&](int stop) {
        for (; old.first + copied < stop; copied++) graph.stops[path.first + path.count++] = graph.stops[old.first + copied];
    };
    for (int tip = old.first; tip < old.first + old.count; tip++) {
        const int inward = inward_from(graph, tip);
        if (inward == NONE || !may_move(graph, tip)) continue;
        const Landing landing = find_landing(graph, tip, inward);
        if (landing.cost == INFINITE || (waits_for(graph, tip, landing.stop) && may_move(graph, landing.stop))) continue;
        if (!path.count) {
            const Range room = graph.allocate(2 * old.count);
            if (!room.count) return old;
            path.first = room.first;
        }
        copy_until(tip);
        copied++;

        // A curve's last step swings over. A straight line must stay where it is, and gets one more.
        Stop stays = graph.stops[tip], lands = stays;
        lands.at = landing.at;
        lands.rank = 2 * AT_CROSSING;
        const bool swings = landing.is_ahead || (graph.piece_of(tip).is_curved &&
                            graph.step_length(inward / 2) > 2 * length(landing.at - stays.at));
        const bool is_first = stays.has_ink;
        stays.cause = NONE, stays.has_ink = true;
        if (!swings && !is_first) graph.stops[path.first + path.count++] = stays;
        graph.stops[path.first + path.count++] = lands;
        if (!swings && is_first) graph.stops[path.first + path.count++] = stays;
    }
    if (!path.count) return old;
    copy_until(old.first + old.count);
    graph.stir(piece, pass);
    return path;
}

KERNEL(512) void close_gaps(int piece, const Graph& graph, int pass, Span<Range> next) {
    next[piece] = graph.is_in_trouble() ? graph.paths[piece] : with_gaps_closed(graph, piece, pass);
}

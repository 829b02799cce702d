// Makes the paths planar. In each pass, every piece looks at how its neighbours were before it:
//   - a stop moves onto the best stop that is almost at its place;
//   - a step takes in the stops that almost lie on it;
//   - a step takes a new stop where another one crosses it.
// When a pass changes nothing, paths meet only at common stops. The distances shrink from pass to
// pass, so that a crowded place settles, and nothing drifts far.
#include "graph.cuh"

struct Pass {
    int number;  // counts through the whole frame
    int round;   // counts from the last time that paths were changed by other means
};

struct Radii {
    double snap;
    double take;
};

// Stops end up a hundredth of View::merge apart at the least, which rounding cannot undo.
INLINE Radii radii_of(const View& view, int round) {
    const auto halved = [&](int times) { return view.merge / (1 << clamp(times, 0, 6)); };
    return {halved(round - 5), halved(round) * 0.99};
}

INLINE bool is_firmer(const Stop& a, const Stop& b) {
    if (a.rank != b.rank) return a.rank < b.rank;
    return a.at.x != b.at.x ? a.at.x < b.at.x : a.at.y < b.at.y;
}

// Calls move(own stop, other stop) for each stop with ink at almost its place.
template <class Move>
INLINE void find_moves(const Graph& graph, int piece, Radii radii, Move move) {
    graph.each_stop_pair(piece, [&](int own, int other) {
        const double distance = squared(graph.stops[own].at - graph.stops[other].at);
        if (distance <= radii.snap * radii.snap && graph.touches_ink(other)) move(own, other);
    });
}

// Where p lies on the step from a to b, or NONE. Near an end, it is for the stops to move.
INLINE double place_on(Vec2 a, Vec2 b, Vec2 p, Radii radii) {
    const Vec2 span = b - a;
    const double along = dot(p - a, span), across = cross(span, p - a), size = squared(span);
    if (along <= 0 || along >= size || across * across > radii.take * radii.take * size)
        return NONE;
    return min(squared(p - a), squared(p - b)) > radii.snap * radii.snap ? along / size : NONE;
}

// Both steps must get the same bits, so they are passed in one order.
INLINE bool cross_at(Vec2 a, Vec2 b, Vec2 c, Vec2 d, Radii radii, Vec2& at) {
    const double side_a = cross(d - c, a - c), side_b = cross(d - c, b - c);
    if (side_a * side_b >= 0 || cross(b - a, c - a) * cross(b - a, d - a) >= 0) return false;
    const auto is_taken = [&](Vec2 from, Vec2 to, Vec2 p) {
        return squared(lerp(from, to, closest(from, to, p)) - p) <= radii.take * radii.take / 2;
    };
    if (is_taken(a, b, c) || is_taken(a, b, d) || is_taken(c, d, a) || is_taken(c, d, b))
        return false;
    at = lerp(a, b, side_a / (side_a - side_b));
    return true;
}

// Calls add(own step, fraction of it, place, rank) for each stop that the path lacks.
template <class Add>
INLINE void find_additions(const Graph& graph, int piece, Radii radii, Add add) {
    if (!graph.is_planar) return;
    graph.each_neighbour(piece, [&](int other) {
        if (other == piece && graph.paths[piece].count <= 2) return;
        const Range own = graph.stops_near(piece, other), theirs = graph.stops_near(other, piece);
        for (int step = own.first; step < own.first + own.count - 1; step++) {
            if (!graph.stops[step].has_ink) continue;
            const Vec2 a = graph.stops[step].at, b = graph.stops[step + 1].at;
            const Range rows = theirs.count > 4 ? graph.stops_near(other, a, b, 0) : theirs;
            for (int stop = rows.first, end = rows.first + rows.count; stop < end; stop++) {
                const Stop& near = graph.stops[stop];
                const double fraction = place_on(a, b, near.at, radii);
                if (fraction != NONE && graph.touches_ink(stop))
                    add(step, fraction, near.at, near.rank);
                if (!near.has_ink || stop + 1 == end) continue;
                const Vec2 c = near.at, d = graph.stops[stop + 1].at;
                Vec2 at;
                if (graph.is_earlier(step, stop) ? cross_at(a, b, c, d, radii, at)
                                                 : cross_at(c, d, a, b, radii, at)) {
                    add(step, closest(a, b, at), at, 2 * AT_CROSSING);
                }
            }
        }
    });
}

// While a new path is sorted, `piece` holds each stop's old step, and `u` its fraction of that.
INLINE void sort_by_place(Span<Stop> stops, Range path) {
    const auto precedes = [](const Stop& a, const Stop& b) {
        if (a.piece != b.piece) return a.piece < b.piece;
        return a.u != b.u ? a.u < b.u : is_firmer(a, b);
    };
    for (int gap = path.count / 3 + 1;; gap = gap * 2 / 5 + 1) {
        for (int i = path.first + gap; i < path.first + path.count; i++) {
            const Stop stop = stops[i];
            int j = i;
            for (; j - gap >= path.first && precedes(stop, stops[j - gap]); j -= gap)
                stops[j] = stops[j - gap];
            stops[j] = stop;
        }
        if (gap == 1) return;
    }
}

// Restores `piece` and `u`, and makes one of stops that follow each other at one place.
INLINE Range tidy(const Graph& graph, int piece, Range path) {
    int count = 0;
    for (int i = path.first; i < path.first + path.count; i++) {
        Stop stop = graph.stops[i];
        const int step = stop.piece;
        stop.u = stop.u > 0 ? lerp(graph.stops[step].u, graph.stops[step + 1].u, stop.u)
                            : graph.stops[step].u;
        stop.piece = piece;
        stop.has_ink = graph.stops[step].has_ink;
        if (count && graph.stops[path.first + count - 1].at == stop.at) {
            const Stop& earlier = graph.stops[path.first + --count];
            stop.rank = min(stop.rank, earlier.rank);
            if (stop.u < 1 || !count) stop.u = earlier.u;
            if (earlier.cause != NONE &&
                (stop.cause == NONE ||
                 graph.cause(earlier.cause).event <= graph.cause(stop.cause).event)) {
                stop.cause = earlier.cause;
            }
        }
        graph.confirm(stop);
        graph.stops[path.first + count++] = stop;
    }
    return {path.first, count};
}

INLINE Range snapped(const Graph& graph, int piece, const Pass& pass) {
    const Range old = graph.paths[piece];
    const Radii radii = radii_of(graph.view, pass.round);
    int added = 0;
    bool may_move = false;
    find_moves(graph, piece, radii, [&](int own, int other) {
        may_move |= !(graph.stops[own].at == graph.stops[other].at) &&
                    is_firmer(graph.stops[other], graph.stops[own]);
    });
    find_additions(graph, piece, radii, [&](int, double, Vec2, int) { added++; });
    if (!may_move && !added) return old;

    const Range path = graph.allocate(old.count + added);
    if (!path.count) return old;
    for (int i = 0; i < old.count; i++) {
        Stop& stop = graph.stops[path.first + i];
        stop = graph.stops[old.first + i];
        stop.piece = old.first + i, stop.u = NONE;
    }
    find_moves(graph, piece, radii, [&](int own, int other) {
        Stop& stop = graph.stops[path.first + own - old.first];
        if (is_firmer(graph.stops[other], stop))
            stop.at = graph.stops[other].at, stop.rank = graph.stops[other].rank;
    });
    int row = path.first + old.count;
    find_additions(graph, piece, radii, [&](int step, double fraction, Vec2 at, int rank) {
        graph.stops[row++] = {at, fraction, step, rank, NONE, true};
    });
    sort_by_place(graph.stops, path);
    graph.stir(piece, pass.number);
    return tidy(graph, piece, path);
}

// Reads the graph's paths and writes `next`; the host then exchanges the two.
KERNEL(256) void snap_paths(int piece, const Graph& graph, const Pass& pass, Span<Range> next) {
    // After one pass without a change, both hold the same.
    if (pass.round > 0 && graph.tally[LAST_CHANGE] < pass.number - 1) return;
    const int previous = pass.number - 1;
    const bool is_due =
        graph.stirred[2 * piece + previous % 2] == previous && !graph.is_in_trouble();
    next[piece] = is_due ? snapped(graph, piece, pass) : graph.paths[piece];
}

KERNEL(1) void check_settled(int, const Graph& graph, int last_pass) {
    if (graph.tally[LAST_CHANGE] >= last_pass) graph.tally[IS_UNSETTLED] = true;
}

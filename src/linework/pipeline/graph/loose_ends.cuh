// The ends that tessellation leaves loose.
//
// A line vanishes behind triangles, but the outline that is drawn there is the true one. So the
// line may overshoot it by a spur, or stop short of it, by no more than the piece's reach. Spurs
// are trimmed, and then gaps are closed. Flat faces have no such error, and almost no reach.
#pragma once
#include "graph.cuh"

constexpr int LONGEST_SPUR = 24;  // steps

// The arm at the far end of a loose end's only step, or NONE if the stop is not a loose end.
INLINE int inward_from(const Graph& graph, int stop) {
    if (graph.meetings[stop].degree != 1 || !graph.touches_ink(stop)) return NONE;
    return graph.meetings[stop].arms ^ 1;
}

// Calls visit(arm) for each step from `arm` on, until the line branches or ends, or visit returns
// false. Returns the last arm if it got that far, else NONE.
template <class Visit> INLINE int follow(const Graph& graph, int arm, Visit visit) {
    for (int count = 0; count < LONGEST_SPUR && visit(arm); count++, arm = onward(graph, arm)) {
        if (graph.meetings[stop_at(arm)].degree != 2) return arm;
    }
    return NONE;
}

INLINE Vec2 nearest_on(const Graph& graph, int step, Vec2 p) {
    const Vec2 a = graph.stops[step].at, b = graph.stops[step + 1].at;
    return lerp(a, b, closest(a, b, p));
}

// Whether a step is among the last few of the line that ends loose.
INLINE bool is_own_tail(const Graph& graph, int inward, int step, double reach) {
    double run = 0;
    bool is_found = false;
    follow(graph, inward, [&](int arm) {
        is_found = arm / 2 == step;
        run += graph.step_length(arm / 2);
        return !is_found && run < 3 * reach;
    });
    return is_found;
}

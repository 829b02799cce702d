// The walk along one segment.
#pragma once
#include "junctions.cuh"

// A stop that is this share of the merge distance from a straight segment adds nothing to it. No
// other line is that near, or the two would have been joined.
constexpr double COLLINEAR = 0.125;

// Calls visit(step, is_kept) for each step of the segment that starts with this one. `is_kept` says
// whether the step's far end is a point of the polyline: a straight line needs no inner ones.
template <class Visit> INLINE void each_point(const InkGraph& layer, int step, Visit visit) {
    const Graph& graph = layer.graph;
    for (Vec2 kept = graph.at(step); !layer.is_endpoint(step + 1);) {
        const int next = layer.next_step(step);
        const Vec2 here = graph.at(step + 1), beyond = graph.at(next + 1);
        const double most = COLLINEAR * graph.merge(step);
        const bool is_kept =
            !graph.traits(step).is_straight || !graph.traits(next).is_straight ||
            graph.stops[next].rank == ROUNDED ||
            graph.arms[graph.steps[next].vertex].count() != 2 ||
            squared(lerp(kept, beyond, closest(kept, beyond, here)) - here) > most * most;
        visit(step, is_kept);
        if (is_kept) kept = here;
        step = next;
    }
    visit(step, true);
}

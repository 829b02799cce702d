// Leads a sure line that has come to dangle back to the graph, along dropped steps.
#include "cells.cuh"

// How well a dropped arm may carry a line on: best a rung in sight, which is the shortest way back,
// then any step in sight, and then a dissolved one.
INLINE int merit_of(const Cells& job, int arm) {
    const Piece& piece = job.graph.piece_of(arm / 2);
    return piece.traits.is_seen ? 2 + piece.is_rung : bool(job.evidence(arm / 2) & IS_DISSOLVED);
}

INLINE int way_on(const Cells& job, int vertex, int arrival) {
    int best = NONE, most = 0;
    each_dropped_arm(job.graph, vertex, [&](int arm) {
        if (arm / 2 != arrival / 2 && merit_of(job, arm) > most)
            most = merit_of(job, arm), best = arm;
    });
    return best;
}

// It bounds the search, which could go round a loop. A small circle has fewer steps than this.
constexpr int LONGEST_WAY = 64;

// Whether a step in sight leads to where its line ends or folds back, and nothing else goes on.
INLINE bool leads_to_tip(const Graph& graph, int arm) {
    int count = 0;
    each_dropped_arm(graph, graph.vertex_of(arm ^ 1), [&](int) { count++; });
    return count == 1 && graph.traits(arm / 2).is_seen && !graph.piece_of(arm / 2).is_rung;
}

// Calls visit(step) along the dropped steps from this arm on. Returns whether they lead to a
// live step, to a vertex of the model, or to the tip of a spike.
template <class Visit>
INLINE bool follow_way_back(const Cells& job, int arm, bool is_spike, Visit visit) {
    const Graph& graph = job.graph;
    for (int count = 0; arm != NONE && count < LONGEST_WAY; count++) {
        visit(arm / 2);
        if (graph.arms[graph.vertex_of(arm ^ 1)].count() ||
            graph.cause(stop_of(arm ^ 1)).event == CORNER || (is_spike && leads_to_tip(graph, arm)))
            return true;
        arm = way_on(job, graph.vertex_of(arm ^ 1), arm);
    }
    return false;
}

// Of the dropped arms at the loose end of a live one, that whose way is shortest; or NONE.
INLINE int shortest_way_back(const Cells& job, int loose) {
    const Graph& graph = job.graph;
    const int evidence = job.evidence(loose / 2);
    int best = NONE;
    double shortest = INFINITE;
    each_dropped_arm(graph, graph.vertex_of(loose), [&](int arm) {
        const Piece& piece = graph.piece_of(arm / 2);
        const bool is_own_line = arm % 2 != loose % 2 && !piece.is_rung &&
                                 !compare(piece.traits.line, graph.traits(loose / 2).line);
        if (!merit_of(job, arm) && !is_own_line) return;
        // Back from a cusp, the way would only draw the line twice.
        if (!(evidence & MAY_BE_WHISKER) &&
            dot(graph.heading(arm), graph.heading(loose)) > TIP_COSINE)
            return;
        double length = 0;
        const auto measure = [&](int step) { length += graph.step_length(step); };
        if (follow_way_back(job, arm, evidence & IS_SPIKE, measure) && length < shortest)
            shortest = length, best = arm;
    });
    return best;
}

// Dissolving must leave no sure line dangling. Where it has, this marks the way back to the graph.
KERNEL(1024) void find_ways_back(int step, const Cells& job) {
    const Graph& graph = job.graph;
    if (!graph.is_live(step) || !(job.evidence(step) & HAS_COME_LOOSE)) return;
    for (int arm = 2 * step; arm < 2 * step + 2; arm++) {
        if (graph.arms[graph.vertex_of(arm)].count() > 1 ||
            graph.cause(stop_of(arm)).event == CORNER)
            continue;
        if (const int way = shortest_way_back(job, arm); way != NONE)
            follow_way_back(job, way, job.evidence(step) & IS_SPIKE,
                            [&](int other) { atomic_or(job.steps[other].is_needed, 1); });
    }
}

KERNEL(2048) void restore_steps(int step, const Cells& job) {
    if (!job.steps[step].is_needed) return;
    job.graph.steps[step].state = LIVE, atomic_or(job.tally[HAS_RESTORED], 1);
    for (int arm = 2 * step; arm < 2 * step + 2; arm++)
        atomic_add(job.graph.arms[job.graph.vertex_of(arm)].packed, Arms::of(arm));
}

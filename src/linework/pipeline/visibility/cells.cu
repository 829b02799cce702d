// Finds the cells and chains of the arrangement, and measures them.
#include "bands.cuh"

// Most overshoots simply dangle behind the outline that they have crossed.
KERNEL(1024) void prune_overshoots(int step, const Cells& job) {
    job.chains.parent[step] = step;
    job.steps[step] = {}, job.steps[step].chain = step;
    job.forget_cells(step);
    if (!step) job.tally[DOUBT_COUNT] = job.tally[HAS_RESTORED] = job.tally[LOOSE_ROUND] = 0;
    const Graph& graph = job.graph;
    if (graph.is_live(step))
        prune(graph, step, false, [&](int other) { return !graph.traits(other).is_seen; });
}

// A half-step goes on by the first arm clockwise from its twin, which keeps its cell on the left.
KERNEL(512) void trace_cells(int step, const Cells& job) {
    const Graph& graph = job.graph;
    if (!graph.is_live(step)) return;
    for (int twin = 2 * step; twin < 2 * step + 2; twin++) {
        const Arms arms = graph.arms[graph.vertex_of(twin)];
        int next = twin;
        if (arms.count() == 2) {
            next = arms.other_than(twin);
            if (next < twin) job.chains.join(step, next / 2);
        } else {
            graph.each_arm(graph.vertex_of(twin), [&](int arm) {
                if (arm != twin && (next == twin ||
                                    is_sooner_clockwise(graph.direction(twin), graph.direction(arm),
                                                        graph.direction(next))))
                    next = arm;
            });
        }
        job.cells.join(job.member(twin ^ 1), job.member(next));
    }
}

// Restored steps part cells that have been joined. That is rare, and all are then traced anew.
KERNEL(4096) void forget_cells(int step, const Cells& job) { job.forget_cells(step); }

KERNEL(512) void measure_cells(int step, const ProjectedModel& scene, const Cells& job) {
    const Graph& graph = job.graph;
    if (!graph.is_live(step)) return;
    ChainStep& own = job.steps[step];
    own.chain = job.chains.find(step);
    const Piece& piece = graph.piece_of(step);
    int evidence = (piece.traits.is_seen ? 0 : HAS_UNSEEN) | (piece.gives_way ? HAS_YIELDING : 0) |
                   (piece.is_rung ? HAS_RUNG : 0);
    const u64 area = u64(cross(graph.stops[step].pixel, graph.stops[step + 1].pixel));
    const u64 strip = strip_area(graph, step, play_of(graph, step));
    for (int end = 0; end < 2; end++) {
        own.ring[end] = job.cell_of(2 * step + end);
        atomic_add(job.rings[own.ring[end]].area, end ? 0 - area : area);
        atomic_add(job.rings[own.ring[end]].possible, strip);
        if (graph.arms[graph.vertex_of(2 * step + end)].count() == 1)
            evidence |= dangling(scene, piece.traits);
    }
    job.note(step, evidence);
    offer_witness(job.steps[own.chain].witness, graph.step_length(step), step);
}

// Chains that dangle once others are dropped. Each is questioned again, and dropped unless it is
// surely in sight and more than a stub. That may leave others dangling, so it goes in rounds, until
// none finds a new end.
#include "judge.cuh"

// Whether the steps from a loose end come to a junction, or end, within the default tolerance.
INLINE bool is_short(const Graph& graph, int arm) {
    for (double room = CRACK * graph.merge(arm / 2); (room -= graph.step_length(arm / 2)) > 0;) {
        const Arms arms = graph.arms[graph.vertex_of(arm ^ 1)];
        if (arms.count() != 2) return true;
        arm = arms.other_than(arm ^ 1);
    }
    return false;
}

// A short chain between two junctions is left dangling if all else at one of them is dropped.
KERNEL(1024)
void find_whiskers(int step, const ProjectedModel& scene, const Cells& job, int round) {
    const Graph& graph = job.graph;
    if (!graph.is_live(step)) return;
    for (int arm = 2 * step; arm < 2 * step + 2; arm++) {
        if (graph.arms[graph.vertex_of(arm)].count() > 1 || job.steps[step].is_loose[arm % 2])
            continue;
        job.steps[step].is_loose[arm % 2] = true;
        atomic_exchange(job.tally[LOOSE_ROUND], round);
        int evidence = HAS_COME_LOOSE | dangling(scene, graph.traits(step));
        each_dropped_arm(graph, graph.vertex_of(arm), [&](int other) {
            const Piece& gone = graph.piece_of(other / 2);
            if (gone.traits.is_seen && (gone.is_rung || job.evidence(other / 2) & IS_DISSOLVED))
                evidence |= IS_SPIKE;
        });
        if (!(evidence & IS_SPIKE) && !may_end_in_the_open(scene, graph, arm) &&
            is_short(graph, arm))
            evidence |= IS_STUB;
        // Its verdict was reached beside lines that are gone, so that is cleared.
        ChainStep& chain = job.steps[job.steps[step].chain];
        atomic_min(chain.verdict, u64(0)), atomic_exchange(chain.loose_round, round);
        job.note(step, evidence);
    }
}

KERNEL(256)
void question_whiskers(int step, const ProjectedModel& scene, const Cells& job, int round) {
    if (job.graph.is_live(step) && job.steps[job.steps[step].chain].loose_round == round)
        question(scene, job, step);
}

// Drops what is hidden, and what dangles and is a stub or still in doubt. A chain in sight that has
// not been questioned again is spared, since its doubt may have gone with its neighbour.
KERNEL(1024) void drop_whiskers(int step, const Cells& job) {
    if (!job.graph.is_live(step)) return;
    prune(job.graph, step, job.is_hidden(step), [&](int other) {
        if (job.steps[other].is_needed) return false;
        return !job.graph.traits(other).is_seen || job.evidence(other) & IS_STUB ||
               (job.is_in_doubt(other) &&
                job.evidence(other) & (HAS_COME_LOOSE | HAS_YIELDING | HAS_RUNG));
    });
}

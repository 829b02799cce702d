// Phase 4: settles what the cull left in doubt, without ever opening a region.
//
// A step is in doubt if it lies within the band of another line. A chain with a step outside all
// bands is judged there. Any other is dropped only to let a thin cell join a neighbour
// (thin_cells.cu), or if it dangles (whiskers.cu). Neither can join two cells that are not thin.
#include "judge.cuh"

// A chain is in question if a step of it is, if it dangles, or if it borders a cell that may be
// thin.
KERNEL(256) void question_steps(int step, const ProjectedModel& scene, const Cells& job) {
    if (!job.graph.is_live(step)) return;
    const auto may_be_thin = [&](int end) {
        const Ring& ring = job.rings[job.steps[step].ring[end]];
        return i64(ring.area) > 0 && ring.area <= ring.possible;
    };
    if (job.evidence(step) & (HAS_UNSEEN | HAS_YIELDING | HAS_RUNG | IS_DANGLING) ||
        may_be_thin(0) || may_be_thin(1))
        question(scene, job, step);
}

// Joins each cell that is no wider than the doubts about its borders to a neighbour.
#include "bands.cuh"

KERNEL(1024) void weigh_doubts(int step, const Cells& job) {
    if (!job.graph.is_live(step) || !job.is_in_doubt(step)) return;
    if (job.steps[step].chain == step) job.doubts[atomic_add(job.tally[DOUBT_COUNT], 1)] = step;
    const u64 strip = strip_area(job.graph, step, job.steps[step].band);
    for (int ring : job.steps[step].ring) atomic_add(job.rings[ring].doubtful, strip);
}

// A cell is thin if the bands of its doubtful borders account for all of its area, and no other
// border has room beside it.
KERNEL(1024) void find_thin_cells(int step, const Cells& job) {
    if (!job.graph.is_live(step)) return;
    ChainStep& own = job.steps[step];
    for (int half = 2 * step; half < 2 * step + 2; half++) {
        const Ring& ring = job.rings[own.ring[half % 2]];
        own.was_thin[half % 2] = i64(ring.area) > 0 && ring.area <= ring.doubtful;
        const bool is_wide = own.ring[half % 2] == half && !own.was_thin[half % 2];
        if (is_wide || (own.chain == step && own.evidence & HAS_ROOM))
            job.cells.join(job.member(half), half);
    }
    if (own.chain == step && job.is_hidden(step))
        job.cells.join(job.member(2 * step), job.member(2 * step + 1));
}

// A strict order of chains, with the weakest greatest. A later round's keys outdo an earlier one's.
INLINE u64 weakness(const Cells& job, int chain, int round) {
    const Piece& piece = job.witness_of_chain(chain);
    const int evidence = job.evidence(chain);
    // The first counts most, and distance least.
    const bool flaws[] = {piece.traits.has_ink && !piece.traits.is_seen,
                          bool(evidence & HAS_YIELDING), bool(evidence & HAS_RUNG),
                          bool(lightness(piece))};
    u64 kind = 0;
    for (bool flaw : flaws) kind = 2 * kind + flaw;
    const u32 bits = bits_of(float(-job.graph.middle(chain).z));
    const u32 distance = bits >> 31 ? ~bits : bits | 1u << 31;
    return u64(round) << 61 | kind << 54 | u64(distance >> 9) << 31 | u64(chain);
}

// One round of Boruvka's algorithm: each thin cell picks its weakest doubtful border...
KERNEL(4096) void offer_chains(int row, const Cells& job, int round) {
    const int chain = job.doubts[row];
    for (int end = 0; end < 2; end++) {
        const int half = 2 * chain + end, cell = job.cell_of(half);
        const bool may_join = job.is_thin(half) && cell != job.cell_of(half ^ 1);
        job.steps[chain].cell[end] = may_join ? cell : NONE;
        if (may_join) atomic_max(job.rings[cell].weakest, weakness(job, chain, round));
    }
}

// ...and joins the cell across that. The picks form trees, each with one cell at most that is not
// thin.
KERNEL(4096) void dissolve_chains(int row, const Cells& job, int round) {
    const int chain = job.doubts[row];
    for (int cell : job.steps[chain].cell) {
        if (cell == NONE || job.rings[cell].weakest != weakness(job, chain, round)) continue;
        job.steps[chain].evidence |= IS_DISSOLVED;
        job.cells.join(job.member(2 * chain), job.member(2 * chain + 1));
    }
}

// The other side of a dissolved spike now dangles. It was in doubt only beside what is gone, so it
// stays to be questioned again.
KERNEL(1024) void drop_chains(int step, const Cells& job) {
    if (!job.graph.is_live(step)) return;
    prune(job.graph, step, job.is_hidden(step) || job.evidence(step) & IS_DISSOLVED,
          [&](int other) {
              return !job.graph.traits(other).is_seen ||
                     (job.is_in_doubt(other) && job.evidence(other) & (HAS_RUNG | IS_DANGLING));
          });
}

// Joins each cell that is no wider than the doubts about its borders to a neighbour.
#include "bands.cuh"

KERNEL(1024) void weigh_doubts(int step, const Cells& job) {
    if (!job.graph.is_live(step) || !job.is_in_doubt(step)) return;
    const u64 strip = strip_area(job.graph, step, job.steps[step].band);
    for (int ring : job.steps[step].ring) atomic_add(job.rings[ring].doubtful, strip);
}

// A cell is thin if the bands of its doubtful borders account for all of its area, and no other
// border has room beside it.
KERNEL(1024) void find_thin_cells(int step, const Cells& job) {
    if (!job.graph.is_live(step)) return;
    const ChainStep& own = job.steps[step];
    for (int half = 2 * step; half < 2 * step + 2; half++) {
        const Ring& ring = job.rings[half];
        const bool is_wide =
            own.ring[half % 2] == half && !(i64(ring.area) > 0 && ring.area <= ring.doubtful);
        if (is_wide || (own.chain == step && own.evidence & HAS_ROOM))
            job.cells.join(job.member(half), half);
    }
    if (own.chain == step && job.is_hidden(step))
        job.cells.join(job.member(2 * step), job.member(2 * step + 1));
}

// A strict order of chains, with the weakest greatest: what triangles hide, what gives way, rungs,
// thin lines, and then the farther. A later round's keys outdo an earlier one's.
INLINE u64 weakness(const Cells& job, int chain, int round) {
    const Piece& piece = job.witness_of_chain(chain);
    const int evidence = job.evidence(chain);
    const bool traits[] = {bool(lightness(piece)),      bool(evidence & HAS_RUNG),
                           bool(evidence & HAS_UNSEEN), bool(evidence & HAS_YIELDING),
                           !piece.traits.is_seen,       !(evidence & HAS_SEEN)};
    u64 kind = 0;
    for (int i = 0; i < 6; i++) kind = traits[i] ? i + 1 : kind;
    const u32 bits = bits_of(float(-job.graph.middle(chain).z));
    const u32 distance = bits >> 31 ? ~bits : bits | 1u << 31;
    return u64(round) << 61 | kind << 58 | u64(distance >> 5) << 31 | u64(chain);
}

INLINE u64 barrier(int cell, bool is_least, int round) {
    return u64(round) << 32 | u32(is_least ? ~cell : cell);
}

// A thin cell must not join the one across a sure line: that line would be left dangling. Each
// round starts by noting the least and the greatest of those.
KERNEL(1024) void guard_sure_lines(int step, const Cells& job, int round) {
    if (!job.graph.is_live(step) || job.steps[step].chain != step || job.is_in_doubt(step)) return;
    for (int half = 2 * step; half < 2 * step + 2; half++) {
        if (!job.is_thin(half) || job.cell_of(half) == job.cell_of(half ^ 1)) continue;
        for (int i = 0; i < 2; i++)
            atomic_max(job.rings[job.cell_of(half)].barred[i],
                       barrier(job.cell_of(half ^ 1), i, round));
    }
}

// One round of Boruvka's algorithm: each thin cell picks its weakest doubtful border...
KERNEL(1024) void offer_chains(int step, const Cells& job, int round) {
    ChainStep& own = job.steps[step];
    if (!job.graph.is_live(step) || own.chain != step || !job.is_in_doubt(step)) return;
    for (int end = 0; end < 2; end++) {
        const int half = 2 * step + end, cell = job.cell_of(half), across = job.cell_of(half ^ 1);
        const u64* barred = job.rings[cell].barred;
        // A thin neighbour might take it anywhere, so a guarded cell waits until that has joined.
        const bool is_barred = barred[0] >> 32 == round &&
                               (job.is_thin(half ^ 1) || barred[0] == barrier(across, 0, round) ||
                                barred[1] == barrier(across, 1, round));
        own.cell[end] = job.is_thin(half) && cell != across && !is_barred ? cell : NONE;
        if (own.cell[end] != NONE) atomic_max(job.rings[cell].weakest, weakness(job, step, round));
    }
}

// ...and joins the cell across that. The picks form trees, each with one cell at most that is not
// thin.
KERNEL(1024) void dissolve_chains(int step, const Cells& job, int round) {
    ChainStep& own = job.steps[step];
    if (!job.graph.is_live(step) || own.chain != step || !job.is_in_doubt(step)) return;
    for (int cell : own.cell) {
        if (cell == NONE || job.rings[cell].weakest != weakness(job, step, round)) continue;
        own.evidence |= IS_DISSOLVED;
        job.cells.join(job.member(2 * step), job.member(2 * step + 1));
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

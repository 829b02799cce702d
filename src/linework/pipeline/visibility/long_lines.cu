// Culls the lines that were put off for their length.
//
// A launch lasts as long as its slowest thread, and a line across the whole picture can meet
// thousands of triangles. So on a GPU each slice of such a line gets a thread, and one more only
// joins their answers. The pieces are the same as if one thread had done it all, as on the CPU.
#include "culler.cuh"

// Where the line comes into sight or goes out of it.
struct Turn {
    double u;
    Occluder mark;
    int opens;
};

constexpr int TURNS_A_SLICE = 32;  // it bounds the memory; a slice with more is done again

// Of one batch of lines.
struct Slices {
    Span<Turn> turns;
    Span<int> counts;  // of each slice's turns, which may be more than fit
    int per_line;      // 0 if lines are not sliced
    int first_row;
};

// Calls visit(turn) for the turns within one slice. It looks a little beyond both ends, so that it
// and its neighbour see a turn near their border alike.
template <class Visit>
INLINE void each_turn(const Culling& job, const Probe& probe, int slice, int slices, Visit visit) {
    const double from = double(slice) / slices, to = double(slice + 1) / slices;
    // Ends within a quarter of a touch are one, so it takes 64 in a row to reach this far.
    const double overlap = 16 * probe.touch / length(xy(probe.end[1] - probe.end[0]));
    const auto offer = [&](const Visibility::End& end, bool opens) {
        const bool is_own = end.u >= from && (end.u < to || to == 1);
        if (is_own) visit(Turn{end.u, end.mark, opens});
    };
    const ProjectedModel& scene = job.lines.scene;
    OccluderCache cache = {scene, job.cache_cells};
    each_visible(
        scene, probe, max(from - overlap, 0.0), min(to + overlap, 1.0), cache,
        [&](const Visibility::Interval& seen) { offer(seen.low, true), offer(seen.high, false); });
}

KERNEL(16) void cull_slices(int index, const Culling& job, const Slices& slices) {
    const int row = slices.first_row + index / slices.per_line;
    if (row >= job.long_lines.total[0]) return;
    int count = 0;
    each_turn(job, job.long_lines.candidates[row].probe, index % slices.per_line, slices.per_line,
              [&](const Turn& turn) {
                  if (count < TURNS_A_SLICE) slices.turns[index * TURNS_A_SLICE + count] = turn;
                  count++;
              });
    slices.counts[index] = count;
}

INLINE void join_slices(const Culling& job, const Slices& slices, int row, Culler& culler) {
    const Candidate& candidate = job.long_lines.candidates[row];
    Overshooter overshooter(job.lines.scene, candidate, culler.sender, culler.cache);
    Turn opening = {0, Occluder::uncut(), false};
    const auto take = [&](const Turn& turn) {
        if (opening.opens && !turn.opens)
            overshooter.take({{opening.u, opening.mark}, {turn.u, turn.mark}});
        if (opening.opens != turn.opens) opening = turn;
    };
    for (int slice = 0; slice < slices.per_line; slice++) {
        const int index = (row - slices.first_row) * slices.per_line + slice;
        const int count = slices.counts[index];
        if (count > TURNS_A_SLICE) {
            each_turn(job, candidate.probe, slice, slices.per_line, take);
        } else {
            for (int i = 0; i < count; i++) take(slices.turns[index * TURNS_A_SLICE + i]);
        }
    }
    overshooter.finish();
}

// The queue's counts have been scanned, which gives each line a place in order.
KERNEL(16)
void finish_long_lines(int index, const Culling& job, const Slices& slices) {
    const int row = slices.first_row + index;
    const LongLines& queue = job.long_lines;
    if (queue.total[0] > queue.candidates.size) return;
    if (row >= queue.total[0]) return Culler(job, queue.first_source + row).finish();

    const Piece& piece = queue.candidates[row].piece;
    const int place = (piece.source ? queue.counts[piece.source - 1] : 0) + piece.serial;
    Culler culler(job, queue.first_source + place);
    if (slices.per_line) join_slices(job, slices, row, culler);
    else culler.cull(queue.candidates[row]);
    culler.finish();
}

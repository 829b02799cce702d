// Lays ink once: where pieces run along each other on the page, only the best is kept.
//
// "Runs along" is not transitive, and neither is "is as near as". So a piece gives way only to ink
// that is sure to stay. A first pass finds that: what no better piece runs along at all. The second
// takes away what runs along sure ink. What is left then may still hold exact copies, and among
// those a strict order decides.
#include "graph.cuh"
#include "../edges/intervals.cuh"
#include "overlap.cuh"

// What the first pass learns of a piece.
struct SureInk {
    double from;  // a stretch of it that stays
    double to;
    int rival;       // the last piece that it gave way to, or NONE
    int is_touched;  // by ink from above
};

struct Merging {
    View view;
    PieceTree own;
    Graph above;  // finished ink, which wins over all of `own`
    Span<SureInk> sure;
};

struct Trim {
    float blur;  // of the ink that took over here; negative at the piece's own end

    INLINE static Trim uncut() { return {-1}; }
    INLINE bool is_cut() const { return blur >= 0; }
    INLINE void join(const Trim& other) { blur = max(blur, other.blur); }
};

using Remainder = Intervals<Trim>;

// Negative if a wins over b at one depth.
INLINE int precedence(const Piece& a, int row_a, const Piece& b, int row_b) {
    if (a.kind != b.kind) return a.kind - b.kind;
    const int by_name = compare(a.line, b.line);
    return by_name ? by_name : row_a - row_b;
}

// Full weight wins over thin, then the nearer. Two tessellations of one curve are at one depth.
INLINE bool gives_way(const Merging& job, int row, int other_row, const Overlap& overlap) {
    const Piece &own = job.own.pieces[row], &other = job.own.pieces[other_row];
    if (own.lightness() != other.lightness()) return own.lightness() > other.lightness();
    const double lead = other.spot((overlap.other_from + overlap.other_to) / 2).z -
                        own.spot((overlap.from + overlap.to) / 2).z;
    double play = job.view.merge;
    if (own.is_curved || other.is_curved) play = max(own.reach, other.reach);
    const double slope =
        min(abs(own.end[1].z - own.end[0].z) / job.own.strokes[row].length,
            abs(other.end[1].z - other.end[0].z) / job.own.strokes[other_row].length);
    if (abs(lead) > play * (1 + slope)) return lead > 0;
    return precedence(own, row, other, other_row) > 0;
}

// An order with no cycles.
INLINE bool strictly_gives_way(const Merging& job, int row, int other_row) {
    const Piece &own = job.own.pieces[row], &other = job.own.pieces[other_row];
    if (own.lightness() != other.lightness()) return own.lightness() > other.lightness();
    return precedence(own, row, other, other_row) > 0;
}

INLINE bool runs_along(const Merging& job, int row, int other, Overlap& overlap) {
    const PieceTree& tree = job.own;
    return other != row && runs_along(job.view, tree.strokes[row], tree.pieces[row],
                                      tree.strokes[other], tree.pieces[other], overlap);
}

INLINE void take(Remainder& left, double from, double to, float blur) {
    if (from < to) left.remove({from, {blur}}, {to, {blur}});
}

INLINE void take_ink_above(const Merging& job, int row, Remainder& left) {
    const Graph& above = job.above;
    const Stroke stroke = job.own.strokes[row];
    above.tree.each_near(job.view, stroke, [&](int other) {
        const Piece& piece = above.tree.pieces[other];
        const Range rows = above.stops_near(other, stroke.start, stroke.end(), stroke.pad);
        for (int step = rows.first; step < rows.first + rows.count - 1; step++) {
            if (!above.stops[step].has_ink) continue;
            const Stroke ink = stroke_between(above.stops[step].at, above.stops[step + 1].at, 0);
            Overlap overlap;
            if (runs_along(job.view, stroke, job.own.pieces[row], ink, piece, overlap)) {
                take(left, overlap.from, overlap.to, piece.blur);
            }
        }
        return left.count > 0;
    });
}

INLINE void start_whole(const Merging& job, int row, Remainder& left) {
    left.start({0, Trim::uncut()}, 1, min(job.view.merge / job.own.strokes[row].length, 0.5) / 2);
}

KERNEL(128) void find_sure_ink(int row, const Merging& job) {
    Remainder left;
    start_whole(job, row, left);
    take_ink_above(job, row, left);
    SureInk sure = {0, 0, NONE,
                    left.count != 1 || left.items[0].low.u > 0 || left.items[0].high.u < 1};
    if (left.count) {
        job.own.each_near(job.view, job.own.strokes[row], [&](int other) {
            Overlap overlap;
            if (runs_along(job, row, other, overlap) && gives_way(job, row, other, overlap)) {
                take(left, overlap.from, overlap.to, job.own.pieces[other].blur);
                sure.rival = other;
            }
            return left.count > 0;
        });
    }
    for (int i = 0; i < left.count; i++) {
        const double from = left.items[i].low.u, to = left.items[i].high.u;
        if (to - from > sure.to - sure.from) sure.from = from, sure.to = to;
    }
    job.sure[row] = sure;
}

INLINE void take_better_ink(const Merging& job, int row, Remainder& left) {
    const SureInk own = job.sure[row];
    const auto give_way = [&](int other) {
        Overlap overlap;
        if (!runs_along(job, row, other, overlap)) return true;
        double from = overlap.from, to = overlap.to;
        if (!overlap.is_exact || !strictly_gives_way(job, row, other)) {
            const double rate = (to - from) / (overlap.other_to - overlap.other_from);
            const double a = from + (job.sure[other].from - overlap.other_from) * rate;
            const double b = from + (job.sure[other].to - overlap.other_from) * rate;
            from = max(from, min(a, b)), to = min(to, max(a, b));
        }
        const float blur = job.own.pieces[other].blur;
        take(left, from, own.from < own.to ? min(to, own.from) : to, blur);
        if (own.from < own.to) take(left, max(from, own.to), to, blur);
        return left.count > 0;
    };
    // The rival, or the piece that that one gave way to, or the next of its line, mostly settles
    // it.
    for (int rival = own.rival, turn = 0; rival != NONE && turn < 3;
         rival = job.sure[rival].rival, turn++) {
        for (int other = max(rival - 1, 0); other <= min(rival + 1, job.own.pieces.size - 1);
             other++) {
            if (!left.count || !give_way(other)) return;
        }
    }
    if (left.count) job.own.each_near(job.view, job.own.strokes[row], give_way);
}

KERNEL(256) void keep_best_ink(int row, const Merging& job, const Outbox& outbox) {
    const Piece& whole = job.own.pieces[row];
    const SureInk sure = job.sure[row];
    Sender sender = {outbox, row, 0};
    if (sure.from == 0 && sure.to == 1) {
        sender.send(whole);
    } else {
        Remainder left;
        start_whole(job, row, left);
        do {
            if (sure.is_touched) take_ink_above(job, row, left);
            take_better_ink(job, row, left);
            for (int i = 0; i < left.count; i++) {
                const Remainder::End from = left.items[i].low, to = left.items[i].high;
                const float blur = max(from.mark.blur, to.mark.blur);
                const double size = (to.u - from.u) * job.own.strokes[row].length;
                if (blur >= 0 && size <= job.view.merge + max(blur, whole.blur)) continue;
                Piece piece = whole.stretch(job.view, from.u, to.u);
                piece.reach = max(piece.reach, 2 * (float(job.view.merge) + max(blur, whole.blur)));
                sender.send(piece);
            }
        } while (left.resume());
    }
    sender.finish();
}

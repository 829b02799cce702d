// The hidden lines of a view: all its lines, less what lies under visible ink.
#include "../lines/runs.cuh"
#include "graph.cuh"
#include "overlap.cuh"

// The sink that keeps what of each line no visible ink covers.
struct Remnants {
    static constexpr bool KEEPS_HIDDEN = true;

    const View& view;
    const Graph& visible;
    Sender sender;

    INLINE bool skips(Vec3, Vec3, double, double) const { return false; }

    CALLED void take(Line& line) {
        line.traits.is_seen = false;
        each_piece(view, line, [&](const Piece& whole) {
            const Stroke stroke = stroke_of(whole, false);
            const Shape shape = {whole, stroke};
            Remainder left;
            start_whole(shape, left);
            do {
                const bool is_near = take_ink(shape, left);
                for (int i = 0; i < left.count; i++) {
                    if (is_crumb(whole, left.items[i])) continue;
                    Piece piece = part_of(view, shape, left.items[i]);
                    piece.keeps_chord = is_near;
                    if (!is_near || keep_chord_clear(piece)) sender.send(piece);
                }
            } while (left.resume());
        });
    }

    // Returns whether any ink is near and about parallel.
    CALLED bool take_ink(const Shape& own, Remainder& left) const {
        bool is_near = false;
        visible.tree.each_along(own.stroke, [&](int other) {
            const Shape ink = visible.tree.shape(other);
            is_near = true;
            Abreast pair;
            Overlap overlap;
            if (!are_abreast(own.stroke, ink.stroke, min(own.stroke.merge, ink.stroke.merge),
                             pair) ||
                !runs_along(own, ink, pair, overlap))
                return true;
            const Range rows = visible.stops_along(other, overlap.other_from, overlap.other_to);
            for (int step = rows.first; step < rows.end() - 1; step++) {
                if (!visible.lies_under_ink(step)) continue;
                const double a = overlap.own_x(visible.stops[step].along);
                const double b = overlap.own_x(visible.stops[step + 1].along);
                trim(left, max(min(a, b), overlap.from), min(max(a, b), overlap.to), overlap);
            }
            return left.count > 0;
        });
        return is_near;
    }

    // A hidden piece is drawn as its chord. Where it leaves a visible curve at a tangent, that can
    // lie under a visible step by chance. This shortens the chord, and returns whether anything is
    // left.
    CALLED bool keep_chord_clear(Piece& piece) const {
        Clearance clear(piece);
        const Stroke& chord = clear.chord;
        visible.tree.each_along(chord, [&](int other) {
            // In a drawing that is smaller than the page, the merge distance holds there too.
            const double merge =
                min(piece.traits.merge, visible.tree.strokes[other].merge) / min(view.scale, 1.0);
            visible.each_step_near(other, chord.start, chord.end(), merge, [&](int step) {
                const Stroke ink = stroke_between(visible.at(step), visible.at(step + 1), 0);
                Overlap overlap;
                if (visible.has_ink(step) && chords_coincide(chord, ink, merge, overlap))
                    clear.leave_out(overlap);
            });
            return true;
        });
        return clear.apply(view, piece);
    }
};

struct Hiding {
    Lines lines;
    Graph visible;
    Outbox outbox;
};

KERNEL(2) void collect_lines(int thread, const Hiding& job) {
    const int run = run_of(job.lines, thread);
    Remnants remnants = {job.lines.scene.view, job.visible, {job.outbox, run, 0}};
    trace_run(job.lines, run, remnants);
    remnants.sender.finish();
}

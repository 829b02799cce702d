// Lays ink once: where pieces run along each other on the page, the lesser gives way.
//
// "Runs along" is not transitive, and neither is "is as near as". So a piece gives way only to ink
// that is sure to stay. A first pass finds that: what no better piece runs along at all.
//
// A hidden piece is simply trimmed. A visible one may be what closes a region, so it is trimmed
// only where the other takes its place exactly. Elsewhere it stays, and rungs join it to the other.
// The thin cells between those are for the arrangement to dissolve, which it does without a gap.
#include "merging.cuh"

INLINE Stretch longest(const Remainder& left) {
    Stretch best = {0, 0};
    for (int i = 0; i < left.count; i++) {
        const double from = left.items[i].low.u, to = left.items[i].high.u;
        if (to - from > best.to - best.from) best = {from, to};
    }
    return best;
}

KERNEL(128) void find_sure_ink(int row, const Merging& job) {
    Remainder kept, drawn;
    start_whole(job.own.shape(row), kept), start_whole(job.own.shape(row), drawn);
    SureInk sure = {{}, {}, NONE, job.own.pieces[row].traits.mesh_error, false};
    const auto try_rival = [&](int other) {
        Overlap overlap;
        if (!runs_along(job, row, other, overlap)) return true;
        // A piece that only touches hands on no band: what is left of it still has that.
        const float band = job.own.pieces[other].traits.mesh_error;
        const double shorter = min(job.own.strokes[row].length, job.own.strokes[other].length);
        if (overlap.is_exact && overlap.to - overlap.from >= min(double(band), shorter / 2))
            sure.mesh_error = max(sure.mesh_error, band);
        if (!yields(job, row, other, overlap)) return true;
        if (!job.is_hidden) trim(drawn, overlap.from, overlap.to, overlap);
        if (job.is_hidden || overlap.is_exact)
            trim(kept, overlap.from, overlap.to, overlap), sure.rival = other;
        sure.is_near |= !overlap.is_exact || !kept.count;
        return kept.count > 0;
    };
    // Hidden lines are all as heavy, so none gives way to one that is wholly behind it.
    job.own.each_along(row, try_rival,
                       job.is_hidden ? job.own.shape(row).depth_bound(-1) : -FAR_OFF);
    sure.kept = longest(kept), sure.drawn = job.is_hidden ? sure.kept : longest(drawn);
    job.sure[row] = sure;
}

// Narrows a stretch of an overlap to what lies along a stretch of the other piece.
INLINE void keep_along(Stretch other, const Overlap& overlap, double& from, double& to) {
    const double a = overlap.own_x(other.from), b = overlap.own_x(other.to);
    from = max(from, min(a, b)), to = min(to, max(a, b));
}

INLINE void take_better_ink(const Merging& job, int row, Remainder& left) {
    const Stretch own = job.sure[row].kept;
    const auto give_way = [&](int other) {
        Overlap overlap;
        if (job.sure[other].kept.is_empty() && !(job.is_hidden && yields_in_order(job, row, other)))
            return true;
        if (!runs_along(job, row, other, overlap) || !(job.is_hidden || overlap.is_exact))
            return true;
        double from = overlap.from, to = overlap.to;
        // Visible copies that are left become one step of the arrangement. Hidden ones have no such
        // second chance, and need close nothing, so among them the strict order decides.
        if (!job.is_hidden || !overlap.is_exact || !yields_in_order(job, row, other))
            keep_along(job.sure[other].kept, overlap, from, to);
        trim(left, from, own.is_empty() ? to : min(to, own.from), overlap);
        if (!own.is_empty()) trim(left, max(from, own.to), to, overlap);
        return left.count > 0;
    };
    // Mostly the rival settles it, or the one that that gave way to, or the next of its line.
    for (int rival = job.sure[row].rival, turn = 0; rival != NONE && turn < 3;
         rival = job.sure[rival].rival, turn++) {
        for (int other = max(rival - 1, 0); other <= min(rival + 1, job.own.pieces.size - 1);
             other++) {
            if (!left.count || !give_way(other)) return;
        }
    }
    if (left.count) job.own.each_along(row, give_way);
}

// A rung runs as its line would if it had left for the better one, or come back from that.
INLINE Piece rung(const View& view, const Shape& own, double x, const Shape& host, bool is_return) {
    const Vec3 spot = own.spot(x);
    const Vec2 foot = host.point(host.stroke.local(xy(spot)).x);
    const double t = own.piece.t_at(view, own.fraction(x));
    const Vec3 on_host = {foot.x, foot.y, spot.z};
    return rung_of(own.piece, is_return ? on_host : spot, is_return ? spot : on_host, t);
}

// Sends the rungs of a piece, and returns whether it runs along sure ink at all.
INLINE bool send_rungs(const Merging& job, int row, const Piece& piece, Sender& sender) {
    const Shape own = job.own.shape(row);
    const double first = own.stroke.local(piece.end(0)).x, last = own.stroke.local(piece.end(1)).x;
    bool gives_way = false;
    job.own.each_along(row, [&](int other) {
        Overlap overlap;
        if (!runs_along(job, row, other, overlap) || overlap.is_exact ||
            !yields(job, row, other, overlap))
            return true;
        double x[2] = {max(overlap.from, first), min(overlap.to, last)};
        keep_along(job.sure[other].drawn, overlap, x[0], x[1]);
        if (x[0] >= x[1]) return true;
        gives_way = true;
        // A speck is welded to a point. A silhouette across a fan of slivers has hundreds in a row,
        // whose rungs would all be led through each other's stops.
        if (min(own.stroke.length, job.own.strokes[other].length) < piece.traits.merge) return true;
        for (int i = 0; i < 2; i++) {
            // One rung to a step is enough, and a curve's steps are short.
            if (!piece.curve.is_straight() && abs(x[i] - (i ? last : first)) > piece.traits.merge)
                continue;
            // Across less than this the two are joined anyway, and a rung would only make a spike.
            const Piece joint = rung(job.view, own, x[i], job.own.shape(other), i);
            if (length(joint.end(1) - joint.end(0)) > piece.traits.merge) sender.send(joint);
        }
        return true;
    });
    return gives_way;
}

// Whether a piece is kept only in case a region needs it.
INLINE bool is_spare(const Merging& job, int row) {
    const SureInk& sure = job.sure[row];
    return !job.own.pieces[row].traits.is_seen || sure.drawn.is_empty();
}

// A pin in a chamfered bore puts three spare curves at one place, and a stack of three cylinders
// has six rims. Any of those may be needed.
constexpr int PILE = 6;

// Seen along its axis, a thread is a pile of turns that differ by their errors, and that would all
// cross each other. A spare piece behind so many others closes nothing that those do not, unless it
// carries on a line that is no spare, or is a bridge from a loose end.
INLINE bool is_deep_in_a_pile(const Merging& job, int row) {
    const Piece& own = job.own.pieces[row];
    if (own.is_rung) return false;
    for (int end = 0; end < 2; end++) {
        const int next = clamp(row + 2 * end - 1, 0, job.own.pieces.size - 1);
        if (!is_spare(job, next) && job.own.pieces[next].end(1 - end) == own.end(end)) return false;
    }
    const Vec3 spots[2] = {own.curve.at(0.25), own.curve.at(0.75)};
    int nearer[2] = {0, 0};
    job.own.each_near(row, [&](int other) {
        if (other == row || !is_spare(job, other)) return true;
        const Shape theirs = job.own.shape(other);
        const double reach = max(own.traits.mesh_error, theirs.piece.traits.mesh_error);
        for (int i = 0; i < 2; i++) {
            const Vec3 foot = theirs.spot(theirs.stroke.local(xy(spots[i])).x);
            nearer[i] +=
                foot.z > spots[i].z + reach && squared(xy(foot - spots[i])) <= reach * reach;
        }
        return min(nearer[0], nearer[1]) < PILE;
    });
    return min(nearer[0], nearer[1]) >= PILE;
}

// A hidden piece is drawn as its chord, and what is left of one may lie on another's by chance.
// Then it is trimmed if it is the lesser. Else it keeps to its old chord, as it does where it ends
// beside its rival. Returns whether anything is left.
INLINE bool hidden_part(const Merging& job, int row, const Remainder::Interval& left, Piece& part) {
    const Shape whole = job.own.shape(row);
    const Piece of_chord = part_of_chord(job.view, whole.piece, left.low.u / whole.stroke.length,
                                         left.high.u / whole.stroke.length);
    const bool keeps_chord =
        whole.piece.keeps_chord || max(left.low.mark.reach, left.high.mark.reach) > 0;
    part = keeps_chord ? of_chord : part_of(job.view, whole, left);
    Clearance clear(part);
    bool is_better = false;
    job.own.each_along(row, [&](int other) {
        Overlap overlap;
        const Stroke& theirs = job.own.strokes[other];
        if (other == row ||
            !chords_coincide(clear.chord, theirs, min(whole.stroke.merge, theirs.merge), overlap))
            return true;
        const bool is_lesser = yields_in_order(job, row, other) &&
                               lead_of(job.own.shape(other), {part, clear.chord}, overlap) >= 0;
        if (is_lesser) clear.leave_out(overlap);
        else is_better = true;
        return true;
    });
    if (is_better && clear.is_whole()) part = of_chord;
    return clear.apply(job.view, part);
}

KERNEL(256) void keep_best_ink(int row, const Merging& job, const Outbox& outbox) {
    const Shape whole = job.own.shape(row);
    const SureInk sure = job.sure[row];
    const bool is_whole = sure.kept.from == 0 && sure.kept.to == whole.stroke.length;
    Sender sender = {outbox, row, 0};
    Remainder left;
    start_whole(job.own.shape(row), left);
    do {
        if (!is_whole) take_better_ink(job, row, left);
        if (left.count && !job.is_hidden && is_spare(job, row) && is_deep_in_a_pile(job, row))
            break;
        for (int i = 0; i < left.count; i++) {
            if (job.is_hidden && is_crumb(whole.piece, left.items[i])) continue;
            Piece piece;
            if (!job.is_hidden || is_whole) piece = part_of(job.view, whole, left.items[i]);
            else if (!hidden_part(job, row, left.items[i], piece)) continue;
            piece.traits.mesh_error = sure.mesh_error;
            if (!job.is_hidden && sure.is_near)
                piece.gives_way = send_rungs(job, row, piece, sender);
            if (!(piece.end(0) == piece.end(1))) sender.send(piece);
        }
    } while (left.resume());
    sender.finish();
}

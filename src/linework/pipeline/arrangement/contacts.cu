// Makes the true curves share a point wherever they cross, touch or end on each other.
//
// That is for the sake of exactness. Planarity does not rest on it, but on the rounding that
// follows.
#include "paths.cuh"

INLINE int rank_of(const Piece& piece, int end) {
    const int event = piece.cause[end].event;
    return event == CORNER || event == WINDOW ? AT_CORNER
           : piece.traits.is_curved           ? ON_CURVE
                                              : ON_STRAIGHT_LINE;
}

// Whether the line of a piece goes on from this end of it, and passes nearer to a point.
INLINE bool comes_nearer(const Paths& job, int row, int end, Vec2 at) {
    const Piece& piece = job.tree.pieces[row];
    bool is_nearer = false;
    job.neighbours.each(row, JOINED, [&](int other) {
        const Shape next = job.tree.shape(other);
        if (compare(next.piece.traits.line, piece.traits.line) ||
            !(next.piece.end(1 - end) == piece.end(end)))
            return;
        const Vec2 foot = next.point(clamp(next.stroke.local(at).x, 0.0, next.stroke.length));
        is_nearer |= squared(foot - at) < squared(piece.end(end) - at);
    });
    return is_nearer;
}

// Calls visit(point, merge, rank) for the ends of b that lie on a. An end with a cause may be
// meant to, and miss by the two curves' errors. Then the less exact one moves. It meets a line only
// where that is nearest, or its path would go back and forth between two places.
template <class Visit>
INLINE void each_end_on(const Paths& job, int row, const Shape& b, double merge, Visit visit) {
    const Shape a = job.tree.shape(row);
    for (int end = 0; end < 2; end++) {
        const Vec2 at = b.piece.end(end), local = a.stroke.local(at);
        const double error = b.piece.traits.error;
        const double reach =
            merge + (b.piece.cause[end].is_meeting() ? a.piece.traits.error + error : 0.0);
        if (abs(local.y) > reach + abs(a.stroke.rise) || local.x < -reach ||
            local.x > a.stroke.length + reach || at == a.piece.end(0) || at == a.piece.end(1))
            continue;
        const double x = clamp(local.x, 0.0, a.stroke.length);
        const double gap = length(local - Vec2{x, a.stroke.height(x)});
        if (gap > reach || (x != local.x && comes_nearer(job, row, x > 0, at))) continue;
        const bool stays = gap <= merge || a.piece.traits.error >= error;
        visit(stays ? at : a.point(x), b.piece.traits.merge, rank_of(b.piece, end));
    }
}

// The gap from one curve to a shorter one, as a function of the shorter's parameter.
struct Gap {
    const Stroke& base;
    const Curve& curve;
    Vec2 start, stop, bulge;  // in the base's coordinates

    INLINE Vec2 local(double s) const { return lerp(start, stop, s) + bulge * curve.fullness(s); }
    // Beyond the base's ends it is taken from the chord. The parabola may turn back there.
    INLINE double operator()(double s) const {
        const Vec2 at = local(s);
        return at.y - base.height(clamp(at.x, 0.0, base.length));
    }

    // The parameter beside the base's x, for a curve that runs along the base one way.
    INLINE double beside(double x) const {
        const double run = stop.x - start.x;
        double s = (x - start.x) / run;
        for (int step = 0; step < 2 && s > 0 && s < 1 && bulge.x; step++)
            s -= (local(s).x - x) / run;
        return clamp(s, 0.0, 1.0);
    }

    // The vertex of the parabola through three samples, `half` apart; NONE if there is none.
    INLINE static double vertex(double middle, double half, double before, double here,
                                double after) {
        const double bend = before - 2 * here + after;
        return bend ? middle + half * (before - after) / (2 * bend) : NONE;
    }
};

// Calls visit(point) where b, the shorter, crosses or touches a. The gap between two steps of
// curves is nearly a parabola, so it has one turning point at most, and one zero on each side of
// that.
template <class Visit>
INLINE void each_crossing(const Shape& a, const Shape& b, double merge, Visit visit) {
    const Stroke& base = a.stroke;
    const Gap gap = {base, b.piece.curve, base.local(b.piece.end(0)), base.local(b.piece.end(1)),
                     base.turned(xy(widen(b.piece.curve.bulge)))};
    const double reach = merge + a.piece.traits.error + b.piece.traits.error;
    if (min(gap.start.y, gap.stop.y) + min(gap.bulge.y, 0.0) > max(base.rise, 0.0f) + reach ||
        max(gap.start.y, gap.stop.y) + max(gap.bulge.y, 0.0) < min(base.rise, 0.0f) - reach)
        return;
    double s[3] = {0, 0, 1};
    // A curve turns back at a bulge of a quarter of its run. Within half of that it is safe to
    // invert.
    if (abs(gap.stop.x - gap.start.x) > 8 * abs(gap.bulge.x))
        s[0] = gap.beside(0), s[2] = gap.beside(base.length);
    if (s[0] > s[2]) swap(s[0], s[2]);
    if (s[0] == s[2]) return;

    double gaps[3] = {gap(s[0]), 0, gap(s[2])}, turn = NONE;
    if (base.rise || !b.piece.curve.is_straight()) {
        const double half = (s[2] - s[0]) / 2, middle = s[0] + half;
        turn = Gap::vertex(middle, half, gaps[0], gap(middle), gaps[2]);
        if (turn > s[0] - half / 4 && turn < s[2] + half / 4)
            turn =
                Gap::vertex(turn, half / 8, gap(turn - half / 8), gap(turn), gap(turn + half / 8));
    }
    const bool turns = turn > s[0] && turn < s[2];
    s[1] = turns ? turn : s[0], gaps[1] = turns ? gap(turn) : gaps[0];
    const bool touches = turns && abs(gaps[1]) <= reach;
    // What is within the merge distance at an end meets there.
    if (touches && min(abs(gaps[0]), abs(gaps[2])) <= merge) return;
    for (int i = 0; i < 2; i++) {
        if (touches ? i : gaps[i] * gaps[i + 1] >= 0) continue;
        const double at =
            touches ? turn
                    : root_between(s[i], gaps[i], s[i + 1], gaps[i + 1], ON_LINE * merge, gap);
        const double x = gap.local(at).x;
        // An end that is just on the other curve meets it there.
        const double nearer = min(abs(gaps[i]), abs(gaps[i + 1]));
        if (x <= 0 || x >= base.length || (!touches && nearer < ON_LINE * merge)) continue;
        const Traits &of_a = a.piece.traits, &of_b = b.piece.traits;
        const bool is_on_a =
            of_a.error != of_b.error ? of_a.error < of_b.error : !base.rise && b.stroke.rise;
        visit(is_on_a ? a.point(x) : xy(b.piece.curve.at(at)));
    }
}

// A short piece that goes on from where another ends has no other contact with it.
INLINE bool only_follow_on(const Shape& a, const Shape& b) {
    const double cosine = dot(a.stroke.heading, b.stroke.heading);
    const auto meet = [&](int i, int j) { return a.piece.end(i) == b.piece.end(j); };
    return cosine > 0 ? meet(1, 0) || meet(0, 1) : meet(0, 0) || meet(1, 1);
}

// Both pieces of a pair work on it in the same order, and so find the same bits.
KERNEL(256) void add_contacts(int piece, const Paths& job) {
    const Piece& own = job.tree.pieces[piece];
    for (int end = 0; end < 2; end++)
        job.stops[2 * piece + end] =
            job.stop_at(piece, own.end(end), own.traits.merge, rank_of(own, end));
    job.paths[piece] = job.with_stops({2 * piece, 2}, [&](auto offer) {
        job.neighbours.each(piece, MAY_MEET, [&](int other) {
            const double lead = job.tree.strokes[piece].length - job.tree.strokes[other].length;
            const bool is_longer = lead ? lead > 0 : piece < other;
            const int rows[2] = {is_longer ? piece : other, is_longer ? other : piece};
            const Shape a = job.tree.shape(rows[0]), b = job.tree.shape(rows[1]);
            if (only_follow_on(a, b)) return;
            const double merge = job.merge(a.piece.traits.merge, b.piece.traits.merge);
            const auto visit = [&](Vec2 at, float its_merge, int rank) {
                if (!(at == own.end(0)) && !(at == own.end(1)))
                    offer(job.stop_at(piece, at, its_merge, rank));
            };
            for (int way = 0; way < 2; way++)
                each_end_on(job, rows[way], way ? a : b, merge, visit);
            each_crossing(a, b, merge, [&](Vec2 at) {
                visit(at, min(a.piece.traits.merge, b.piece.traits.merge), AT_CONTACT);
            });
        });
    });
}

// Moves each stop to the best of those that it is one with. That depends only on its place, so
// stops that were together stay together.
KERNEL(256) void weld_stops(int piece, const Paths& job, Span<Stop> welded) {
    const Range path = job.paths[piece];
    for (int i = path.first; i < path.end(); i++) welded[i] = job.stops[i];
    const auto weld_to = [&](int other) {
        const Range own = job.near(piece, other), theirs = job.near(other, piece);
        for (int i = own.first; i < own.end(); i++) {
            const Stop& stop = job.stops[i];
            const Range rows = job.near(other, theirs, stop.at);
            for (int j = rows.first; j < rows.end(); j++) {
                const Stop& rival = job.stops[j];
                const double merge = job.merge(stop.merge, rival.merge);
                if (squared(rival.at - stop.at) > merge * merge || !outranks(rival, welded[i]))
                    continue;
                welded[i] = rival;
                welded[i].along = stop.along;
            }
        }
    };
    const Stroke& stroke = job.tree.strokes[piece];
    if (path.count == 2 && stroke.length <= 2 * job.merge(stroke.merge, stroke.merge))
        weld_to(piece);
    job.each_rival(piece, weld_to);
    // Unless one is bent, a piece that only shares an end is no rival. But its stop there may be
    // the best of all.
    const auto has_moved = [&](int row) { return !(welded[row].at == job.stops[row].at); };
    if (path.count == 2 && (has_moved(path.first) || has_moved(path.end() - 1)))
        job.neighbours.each(piece, JOINED, weld_to);
}

// Makes each path pass through the stops that lie on its curve, so that lines which coincide have
// the same steps. Where a stop lies between a curve and its chord, the path follows the curve
// around it. That makes new stops, so a second pass looks at the paths that differ from the
// `earlier` ones.
KERNEL(256)
void conform_paths(int piece, const Paths& job, Span<const Range> earlier, Span<Range> conformed) {
    const Shape own = job.tree.shape(piece);
    const Range path = job.paths[piece];
    conformed[piece] = job.with_stops(path, [&](auto offer) {
        job.each_rival(piece, [&](int other) {
            if (other == piece || (earlier.size && earlier[other].first == job.paths[other].first))
                return;
            const Range theirs = job.near(other, piece);
            for (int j = theirs.first; j < theirs.end(); j++) {
                const Stop& stop = job.stops[j];
                const Vec2 at = own.stroke.local(stop.at);
                if (at.x <= 0 || at.x >= own.stroke.length || abs(at.y) > own.stroke.pad) continue;
                const double merge = job.merge(own.piece.traits.merge, stop.merge);
                const double height = own.stroke.height(at.x);
                const Vec2 foot = own.point(at.x);
                const Range rows = job.near(piece, path, stop.at);
                bool is_on = abs(at.y - height) <= merge, is_new = true, is_foot_new = true;
                for (int i = rows.first; i < rows.end(); i++) {
                    const Vec2 a = job.stops[i].at, b = job.stops[min(i + 1, rows.end() - 1)].at;
                    is_new &= squared(a - stop.at) > merge * merge;
                    is_foot_new &= squared(a - foot) > merge * merge;
                    is_on |= !own.stroke.rise &&
                             squared(lerp(a, b, closest(a, b, stop.at)) - stop.at) <= merge * merge;
                }
                const bool is_within =
                    at.y >= min(height, 0.0) - merge && at.y <= max(height, 0.0) + merge;
                if (is_on ? is_new : is_within && is_foot_new)
                    offer(job.stop_at(piece, is_on ? stop.at : foot, stop.merge,
                                      is_on ? stop.rank : ON_CURVE));
            }
        });
    });
}

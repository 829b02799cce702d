// Whether two pieces are one line drawn twice, and what is left of one that gives way.
#pragma once
#include "../intervals.cuh"
#include "piece_tree.cuh"

// The sine of twice the turn of a step. Chords that slant more are not of one curve.
constexpr double MOST_SLANT = 0.48;

// Of the merge distance: a line this near to another is removed. That leaves room for what ends on
// it to be joined to the other.
constexpr double EXACTLY = 0.75;

// Ink that runs beside other ink for less than this many times the gap is only a junction. At the
// merge distance, that is a fifth of the default tolerance.
constexpr double NOTICEABLE = 20;

struct Overlap {
    double from;  // along the first stroke
    double to;
    double other_from;  // the places along the second that lie beside those
    double other_to;
    bool is_exact;      // and not only within the allowance
    bool is_of_chords;  // and not of the curves
    double reach;       // how far apart they may be

    INLINE double own_x(double other_x) const {
        return from + (to - from) * ((other_x - other_from) / (other_to - other_from));
    }
};

// Whether curves that are near each other here stay so over their span. A fillet is as near to the
// line that it leaves, but only touches that. `gap` has three samples, `half` apart.
INLINE bool stay_together(const Shape& a, const Shape& b, const double* gap, double half,
                          double reach) {
    const double span = max(a.piece.span, b.piece.span);
    // What the pieces' own errors could add to a slope or a curvature does not count.
    const double error_a = a.piece.traits.error / a.stroke.length;
    const double error_b = b.piece.traits.error / b.stroke.length;
    const double slope = abs(gap[2] - gap[0]) / (2 * half) - 4 * (error_a + error_b);
    const double bend = abs(gap[0] - 2 * gap[1] + gap[2]) / (half * half) -
                        16 * (error_a / a.stroke.length + error_b / b.stroke.length);
    return max(slope, 0.0) * span + max(bend, 0.0) * span * span / 2 <= reach;
}

// The stretch over which two chords of nearly one direction lie side by side.
struct Abreast {
    Vec2 start;  // of the second, in the first's coordinates
    double per_x;
    double slope;
    double from;
    double to;

    INLINE double offset(double x) const { return start.y + (x - start.x) * slope; }
    INLINE double apart() const { return max(abs(offset(from)), abs(offset(to))); }
    INLINE double other_x(double x) const { return (x - start.x) * per_x; }
    INLINE Overlap overlap(bool is_exact, double reach) const {
        return {from, to, other_x(from), other_x(to), is_exact, false, reach};
    }
};

// False also if they are too far apart, or cross too steeply, to be one line anywhere.
INLINE bool are_abreast(const Stroke& own, const Stroke& other, double merge, Abreast& found) {
    const Vec2 heading = own.turned(other.heading);
    if (abs(heading.y) > MOST_SLANT) return false;
    const Vec2 start = own.local(other.start);
    const double end = start.x + heading.x * other.length;
    const double from = max(min(start.x, end), 0.0), to = min(max(start.x, end), own.length);
    if (to - from <= min(merge, min(own.length, other.length)) / 4) return false;
    const double per_x = 1 / heading.x;
    found = {start, per_x, heading.y * per_x, from, to};
    return found.apart() <= own.pad + other.pad + merge || abs(found.slope) <= GLANCING;
}

INLINE bool chords_coincide(const Stroke& own, const Abreast& pair, double merge,
                            Overlap& overlap) {
    if (pair.apart() > merge ||
        pair.to - pair.from < min(NOTICEABLE * pair.apart(), own.length / 2))
        return false;
    overlap = pair.overlap(true, merge), overlap.is_of_chords = true;
    return true;
}
INLINE bool chords_coincide(const Stroke& own, const Stroke& other, double merge,
                            Overlap& overlap) {
    Abreast pair;
    return are_abreast(own, other, merge, pair) && chords_coincide(own, pair, merge, overlap);
}

// Whether the ends and the bulges agree so well that the curves cannot part by EXACTLY.
INLINE bool is_same_arc(const Shape& a, const Shape& b, double merge) {
    const auto is_near = [&](Vec2 p, Vec2 q) { return squared(p - q) <= merge * merge / 16; };
    const int first = dot(a.stroke.heading, b.stroke.heading) < 0;
    return is_near(a.piece.end(0), b.piece.end(first)) &&
           is_near(a.piece.end(1), b.piece.end(1 - first)) &&
           is_near(xy(widen(a.piece.curve.bulge)), xy(widen(b.piece.curve.bulge)));
}

// Whether a may give way to b.
CALLED bool runs_along(const Shape& a, const Shape& b, Abreast pair, Overlap& overlap) {
    const Stroke &own = a.stroke, &other = b.stroke;
    const Traits &mine = a.piece.traits, &theirs = b.piece.traits;
    const double merge = min(own.merge, other.merge), sag = abs(own.rise) + abs(other.rise);
    // A part of a curve is fitted anew, and may be off by a small share of its sag.
    const double errors = min(mine.error + theirs.error, max(mine.mesh_error, theirs.mesh_error));
    const double allowance =
        theirs.allowance ? min(mine.allowance, theirs.allowance) : mine.allowance;
    // Not their sum: beside a huge body, the merge distance is half of a small one's tolerance.
    const double reach = max(merge, allowance) + errors + sag / 64;
    double apart = pair.apart();
    // In a view along an axis, most curves that are near are seen edge-on or are one arc.
    if (apart + 2 * sag <= EXACTLY * merge || is_same_arc(a, b, merge)) {
        apart = 0;
    } else if (sag) {
        if (apart > reach + sag) return false;
        double gap[3];
        for (int i = 0; i < 3; i++) {
            const Vec2 at = own.local(b.point(pair.other_x(lerp(pair.from, pair.to, i / 2.0))));
            gap[i] = at.y - own.height(at.x);
            if (abs(gap[i]) > reach) return false;
        }
        apart = max(max(abs(gap[0]), abs(gap[1])), abs(gap[2]));
        if (apart > EXACTLY * merge &&
            !stay_together(a, b, gap, (pair.to - pair.from) / 2, reach + merge))
            return false;
    } else if (apart > reach) {
        if (!pair.slope || abs(pair.slope) > GLANCING) return false;
        const double crossing = pair.start.x - pair.start.y / pair.slope;
        const double half = EXACTLY * merge / abs(pair.slope);
        pair.from = max(pair.from, crossing - half), pair.to = min(pair.to, crossing + half);
        apart = 0;
        if (pair.to - pair.from <= merge) return false;
    }
    overlap = pair.overlap(apart <= EXACTLY * merge, reach);
    return true;
}

struct Trim {
    float reach;  // of the overlap that ends here; 0 if that is the same curve, negative at the
                  // piece's end

    INLINE static Trim uncut() { return {-1}; }
    INLINE bool is_cut() const { return reach >= 0; }
    INLINE void join(const Trim& other) { reach = max(reach, other.reach); }
};

// Stretches of a stroke.
using Remainder = Intervals<Trim>;

INLINE void start_whole(const Shape& shape, Remainder& left) {
    const double size = shape.stroke.length;
    left.start({0, Trim::uncut()}, size, min(double(shape.piece.traits.merge), size) / 4);
}

INLINE void trim(Remainder& left, double from, double to, const Overlap& overlap) {
    const Trim mark = {overlap.is_exact && !overlap.is_of_chords ? 0.0f : float(overlap.reach)};
    if (from < to) left.remove({from, mark}, {to, mark});
}

// What trimming leaves of a hidden line is no line if it is shorter than the trimming is uncertain.
INLINE bool is_crumb(const Piece& whole, const Remainder::Interval& left) {
    const float reach = max(left.low.mark.reach, left.high.mark.reach);
    return reach >= 0 && left.high.u - left.low.u <= reach + 2 * whole.traits.merge;
}

INLINE Piece part_of(const View& view, const Shape& whole, const Remainder::Interval& left) {
    return whole.piece.part(view, left.low.mark.is_cut() ? whole.fraction(left.low.u) : 0,
                            left.high.mark.is_cut() ? whole.fraction(left.high.u) : 1);
}

// A part of a curve has a new chord, which might lie on some other line's. A part of the chord
// cannot.
INLINE Piece part_of_chord(const View& view, Piece piece, double from, double to) {
    // A bulge along the chord only paces the curve, and does not lead it aside.
    piece.traits.error +=
        float(abs(cross(unit(piece.end(1) - piece.end(0)), xy(widen(piece.curve.bulge)))));
    piece.curve.bulge = {0, 0, 0};
    return piece.part(view, from, to);
}

// The stretch of a hidden piece's chord that lies on no other chord. Two chords coincide up to the
// end of one of them, so it is enough to shorten this from either end.
struct Clearance {
    Stroke chord;
    double from;
    double to;

    INLINE Clearance(const Piece& piece)
        : chord(stroke_between(piece.end(0), piece.end(1), piece.traits.merge)),
          from(0),
          to(chord.length) {
        chord.slant = 2 / NOTICEABLE;
    }
    INLINE void leave_out(const Overlap& overlap) {
        if (overlap.from < chord.length - overlap.to) from = max(from, overlap.to);
        else to = min(to, overlap.from);
    }
    INLINE bool is_whole() const { return from == 0 && to == chord.length; }
    // Returns whether anything is left.
    INLINE bool apply(const View& view, Piece& piece) const {
        if (is_whole()) return to > 0;
        piece = part_of_chord(view, piece, from / chord.length, to / chord.length);
        return to - from > 2 * piece.traits.merge;
    }
};

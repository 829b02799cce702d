// Whether two strokes on the page are one line drawn twice.
#pragma once
#include "../edges/pieces.cuh"

constexpr double MOST_SLANT =
    0.5;  // the sine of an angle at which two strokes cross, however short

// Below these sines, two strokes that cross or part are on top of each other for a stretch that
// can be seen. Exact lines keep their crossing for longer, since it has a meaning.
constexpr double GLANCING_CURVES = 0.025, GLANCING_LINES = 1e-3;

// Curves that bend this much differently only touch, as a fillet does the line that it leaves.
constexpr float BEND_RATIO = 1.5f;
constexpr float STRAIGHT = 0.05f;  // a bend whose radius is 20 times the scene's size

struct Overlap {
    double from;  // fractions of the first stroke
    double to;
    double other_from;  // the fractions of the second that lie beside those
    double other_to;
    bool is_exact;  // within View::merge, and not only within their blur
};

// Whether two chords that lie this far apart, at this angle, can be of one curve.
INLINE bool are_of_one_curve(const View& view, const Stroke& a, const Piece& piece_a,
                             const Stroke& b, const Piece& piece_b, double apart, double sine) {
    const double blur_a = piece_a.blur, blur_b = piece_b.blur;
    if (apart > view.merge + max(blur_a, blur_b) + min(blur_a, blur_b) / 2) return false;
    // A chord leaves its curve at a slope of 4 sagittas over its length.
    const double play = 4 * (blur_a / a.length + blur_b / b.length);
    if (abs(sine) > play + view.merge / max(a.length, b.length)) return false;
    const float gentle = min(piece_a.bend, piece_b.bend), tight = max(piece_a.bend, piece_b.bend);
    // Where chords turn sharply, as at the end of a thin ellipse, they tell the bend only roughly.
    const double turn = (piece_a.bend * a.length + piece_b.bend * b.length) / view.diagonal;
    return gentle < 0 || tight <= (BEND_RATIO + 2 * turn) * gentle + STRAIGHT;
}

INLINE bool runs_along(const View& view, const Stroke& a, const Piece& piece_a, const Stroke& b,
                       const Piece& piece_b, Overlap& overlap) {
    const double cosine = dot(a.heading, b.heading), sine = cross(a.heading, b.heading);
    if (abs(sine) > MOST_SLANT) return false;
    const Vec2 start = a.local(b.start);
    const double end = start.x + cosine * b.length;
    double from = max(min(start.x, end), 0.0), to = min(max(start.x, end), a.length);
    if (to - from <= min(view.merge, min(a.length, b.length)) / 4) return false;

    const double slope = sine / cosine;
    const auto offset = [&](double x) { return start.y + (x - start.x) * slope; };
    const double apart = max(abs(offset(from)), abs(offset(to)));
    // A little farther than stops snap, or two lines could be left with one common end.
    bool is_exact = apart <= 1.5 * view.merge;
    if (!is_exact && !are_of_one_curve(view, a, piece_a, b, piece_b, apart, sine)) {
        const bool is_curved = piece_a.is_curved || piece_b.is_curved;
        if (sine == 0 || abs(sine) > (is_curved ? GLANCING_CURVES : GLANCING_LINES)) return false;
        const double crossing = start.x - start.y / slope, half = 0.75 * view.merge / abs(slope);
        from = max(from, crossing - half), to = min(to, crossing + half);
        if (to - from <= view.merge) return false;
        is_exact = true;
    }
    const double per_run = 1 / (cosine * b.length);
    overlap = {from / a.length, to / a.length, (from - start.x) * per_run, (to - start.x) * per_run,
               is_exact};
    return true;
}

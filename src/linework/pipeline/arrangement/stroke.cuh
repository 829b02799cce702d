// A piece's picture in the form that tests of nearness want.
#pragma once
#include "../lines/piece.cuh"

// Straight lines that cross at a smaller sine are within the merge distance of each other over 0.4%
// of the scene, which can be seen. That stretch is drawn once. Others keep their crossing.
constexpr double GLANCING = 1e-3;

// The curve as a graph over its chord: x runs along the chord, and y to its left.
struct Stroke {
    Vec2 start;
    Vec2 heading;
    double length;
    float nearest;  // what is wholly nearer than this does not give way to it
    float lead;     // the x of its bulge
    float rise;     // the y
    float roundness;
    float pad;    // how far from the chord others are of interest
    float slant;  // two strokes run along each other only if the sine between them is below the sum
    float merge;  // as its piece's

    INLINE Vec2 end() const { return start + heading * length; }
    INLINE Vec2 turned(Vec2 v) const { return {dot(heading, v), cross(heading, v)}; }
    INLINE Vec2 local(Vec2 p) const { return turned(p - start); }

    // The curve's own parameter at x.
    INLINE double fraction(double x) const {
        return lead ? parabola_fraction(x, length, lead) : x / length;
    }
    INLINE double height(double x) const {
        if (!rise) return 0;
        const double s = fraction(x);
        return 4 * s * (1 - s) * (1 + roundness * (2 * s - 1) * (2 * s - 1)) * rise;
    }
    // Whether the curve, if it went on from this end, would turn back within `reach`.
    INLINE bool turns_back(int end, double reach) const {
        const double slowing = end ? lead : -lead, speed = max(length - 4 * slowing, 0.0);
        return speed * speed < 16 * slowing * reach;
    }
    INLINE double distance_to_chord(Vec2 p) const {
        const Vec2 at = local(p);
        return sqrt(squared(Vec2{at.x - clamp(at.x, 0.0, length), at.y}));
    }
    // False if the other chord is surely farther than `reach` from this one.
    INLINE bool is_beside(const Stroke& other, double reach) const {
        const Vec2 a = local(other.start), b = local(other.end());
        return min(a.x, b.x) <= length + reach && max(a.x, b.x) >= -reach &&
               min(a.y, b.y) <= reach && max(a.y, b.y) >= -reach;
    }
};

INLINE Stroke stroke_between(Vec2 a, Vec2 b, double pad) {
    const double size = length(b - a);
    return {a, size > 0 ? (b - a) * (1 / size) : Vec2{1, 0}, size, 0, 0, 0, 0, float(pad), 0, 0};
}

// With `for_paths`, the pad holds all that the piece's path can come to pass through, and the band
// in which it leaves other lines in doubt. Otherwise it holds what the piece may run along.
INLINE Stroke stroke_of(const Piece& piece, bool for_paths) {
    const Traits& traits = piece.traits;
    Stroke stroke = stroke_between(piece.end(0), piece.end(1), 0);
    const Vec2 bulge = stroke.turned(xy(widen(piece.curve.bulge)));
    stroke.lead = float(bulge.x), stroke.rise = float(bulge.y),
    stroke.roundness = piece.curve.roundness;
    const float reach = traits.allowance + traits.error + traits.merge;
    const float band = 2 * max(traits.error, traits.mesh_error) + traits.merge;
    stroke.pad = abs(stroke.rise) + (for_paths ? max(reach, band) + 2 * traits.merge : reach);
    // Its tangents turn by 4 rises to a length. Another line may close in by `reach` over the span,
    // or over a quarter of a straight piece, and errors tilt a piece as a rise does.
    const float size = max(float(stroke.length), traits.merge);
    stroke.slant = 4 * (abs(stroke.rise) + traits.error) / size +
                   reach / max(piece.span, size / 4) + float(GLANCING / 2);
    stroke.merge = traits.merge;
    return stroke;
}

// A piece with its stroke.
struct Shape {
    const Piece& piece;
    const Stroke& stroke;

    INLINE double fraction(double x) const { return clamp(stroke.fraction(x), 0.0, 1.0); }
    INLINE Vec3 spot(double x) const { return piece.curve.at(fraction(x)); }
    INLINE Vec2 point(double x) const { return xy(spot(x)); }
    // How fast the depth changes along the page.
    INLINE double steepness() const {
        return abs(piece.curve.end[1].z - piece.curve.end[0].z) / max(stroke.length, 1e-300);
    }
    // Its nearest depth (1) or its farthest (-1), with its share of the play that depths have
    // where two pieces run along each other.
    INLINE float depth_bound(int way) const {
        const Curve& curve = piece.curve;
        const Traits& traits = piece.traits;
        const double play = (traits.allowance + traits.error + traits.merge) * (1 + steepness());
        const double bound =
            max(way * curve.end[0].z, way * curve.end[1].z) + 2 * abs(curve.bulge.z) + play;
        return way * float(min(bound, FAR_OFF / 2.0));
    }
};

// Where two pieces are at one place, the lighter gives way, whichever is nearer.
INLINE int lightness(const Piece& piece) {
    return 4 * !piece.traits.is_seen + 2 * !piece.traits.has_ink + (piece.traits.kind == TANGENT);
}

// Negative if a wins over b at one depth.
INLINE int precedence(const Piece& a, const Piece& b) {
    return a.traits.kind != b.traits.kind ? a.traits.kind - b.traits.kind
                                          : compare(a.traits.line, b.traits.line);
}

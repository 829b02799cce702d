// One short stretch of a curve: its chord, and how the curve stands off that.
#pragma once
#include "../../geometry/vector.cuh"

// With no roundness this is a parabola. An arc of a circle or an ellipse is fuller than that, by a
// thousandth of the bulge at most; with its roundness it is right to a millionth.
struct Curve {
    Vec3 end[2];
    Float3 bulge;     // from the middle of the chord to the middle of the curve
    float roundness;  // for an arc of the angle 2a, (1 - cos a) / 2

    INLINE bool is_straight() const { return !bulge.x && !bulge.y && !bulge.z; }

    // The share of the bulge at the fraction s.
    INLINE double fullness(double s) const {
        return 4 * s * (1 - s) * (1 + roundness * (2 * s - 1) * (2 * s - 1));
    }
    // Exactly the ends at 0 and 1.
    INLINE Vec3 at(double s) const { return lerp(end[0], end[1], s) + widen(bulge) * fullness(s); }

    INLINE Curve part(double from, double to) const {
        if (from == 0 && to == 1) return *this;
        Curve part = {{at(from), at(to)}, {0, 0, 0}, float(roundness * (to - from) * (to - from))};
        if (!is_straight())
            part.bulge = narrow(at((from + to) / 2) - lerp(part.end[0], part.end[1], 0.5));
        return part;
    }
    INLINE Curve moved(const Transform& by) const {
        return {{by.apply(end[0]), by.apply(end[1])}, narrow(by.turn(widen(bulge))), roundness};
    }
};

// The fraction at which a parabola is x along its chord, if its bulge has the component `lead`
// along that. With a lead of over a quarter of the chord it turns back, and this takes the way
// forward.
INLINE double parabola_fraction(double x, double length, double lead) {
    const double speed = length + 4 * lead;
    const double sum = speed + sqrt(max(speed * speed - 16 * lead * x, 0.0));
    return sum > 0 ? 2 * x / sum : 0.0;
}

// The true surface, taken as a parabola that meets the normals at a and b, stands this far outside
// the middle of the chord. A tip has no normal, and the way to it is straight.
INLINE double sagitta(Vec3 a, Vec3 b, Vec3 normal_a, Vec3 normal_b) {
    return squared(normal_a) > 0 && squared(normal_b) > 0 ? dot(normal_b - normal_a, b - a) / 8
                                                          : 0.0;
}

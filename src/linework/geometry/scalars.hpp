// Angles, boxes and interpolation, for kernels that run only on the CPU.
#pragma once

#include "../compute/containers.hpp"
#include "vector.cuh"

constexpr double TURN = 6.283185307179586;
constexpr double EPSILON = 0x1p-52;
// Relative error that a few dozen operations on doubles can build up, with room to spare.
constexpr double ROUNDING = 1e-12;

INLINE double ceil(double x) { return -floor(-x); }
INLINE double round(double x) { return __builtin_rint(x); }
INLINE double cos(double x) { return __builtin_cos(x); }
INLINE double atan2(double y, double x) { return __builtin_atan2(y, x); }
INLINE double modulo(double x, double period) { return x - floor(x / period) * period; }

// Safe for any double: NaN gives 0, and nothing overflows.
INLINE int whole(double x) { return x == x ? int(clamp(x, -1e9, 1e9)) : 0; }

// Exact at quarter turns, so that a face along an axis is exactly edge-on in an axis view.
inline Vec2 cos_sin(double angle) {
    const double c = cos(angle), s = __builtin_sin(angle), noise = 4 * EPSILON * abs(angle);
    return {abs(c) < noise ? 0 : c, abs(s) < noise ? 0 : s};
}

INLINE double& part(Vec2& a, int axis) { return axis ? a.y : a.x; }
INLINE double part(const Vec2& a, int axis) { return axis ? a.y : a.x; }
INLINE double part(Vec3 a, int axis) { return axis == 0 ? a.x : axis == 1 ? a.y : a.z; }
INLINE bool is_zero(Vec3 a) { return a.x == 0 && a.y == 0 && a.z == 0; }

// Accurate also near 0 and pi. It is 0 if either vector is zero.
inline double angle_between(Vec3 a, Vec3 b) {
    const double sine = length(cross(a, b)), cosine = dot(a, b) + 0.0;
    if (sine >= 0.25 * cosine) return atan2(sine, cosine);
    // Most angles are small, where the series is good to 1e-6 of them and several times as fast.
    const double t = sine / cosine, s = t * t;
    return t * (1 - s * (1. / 3 - s * (1. / 5 - s / 7)));
}

inline Vec3 perpendicular(Vec3 a) {
    const double x = abs(a.x), y = abs(a.y), z = abs(a.z);
    return unit(cross(a, x <= y && x <= z ? Vec3{1, 0, 0}
                         : y <= z         ? Vec3{0, 1, 0}
                                          : Vec3{0, 0, 1}));
}

// The n-th point of a sequence that spreads evenly over a square. Its steps are powers of the
// plastic number's inverse.
inline Vec2 spread_point(int n) {
    return {modulo(0.5 + n * 0.7548776662466927, 1), modulo(0.5 + n * 0.5698402909980532, 1)};
}

struct Box {
    Vec3 low = {INFINITE, INFINITE, INFINITE};
    Vec3 high = {-INFINITE, -INFINITE, -INFINITE};

    void add(Vec3 p) {
        low = {min(p.x, low.x), min(p.y, low.y), min(p.z, low.z)};
        high = {max(p.x, high.x), max(p.y, high.y), max(p.z, high.z)};
    }
    void add(const Box& other) {
        if (!other.is_empty()) add(other.low), add(other.high);
    }
    bool is_empty() const { return !(low.x <= high.x); }
    double diagonal() const { return is_empty() ? 0 : length(high - low); }
    Box widened(double by) const { return {low - Vec3{by, by, by}, high + Vec3{by, by, by}}; }
    bool meets(const Box& other) const {
        return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y &&
               other.low.y <= high.y && low.z <= other.high.z && other.low.z <= high.z;
    }
};

// The last of the ascending values from `first` to `last` that is at most x, or else the first.
inline int last_at_most(const double* values, int first, int last, double x) {
    while (first < last) {
        const int middle = (first + last + 1) / 2;
        if (values[middle] <= x) first = middle;
        else last = middle - 1;
    }
    return first;
}

// Piecewise linear through (xs, ys), and level beyond their ends.
inline double interpolated(double x, const List<double>& xs, const List<double>& ys) {
    const int i = last_at_most(xs.begin(), 0, xs.size() - 2, x);
    return lerp(ys[i], ys[i + 1], clamp((x - xs[i]) / (xs[i + 1] - xs[i]), 0.0, 1.0));
}

// The breaks, with each span between them cut into equal pieces.
inline List<double> subdivided(const List<double>& breaks, int pieces) {
    List<double> values;
    for (int i = 0; i + 1 < breaks.size(); i++)
        for (int k = 0; k < pieces; k++)
            values.push(lerp(breaks[i], breaks[i + 1], double(k) / pieces));
    values.push(breaks.back());
    return values;
}

// Small vectors and affine maps.
#pragma once

struct Vec2 {
    double x;
    double y;
};
struct Vec3 {
    double x;
    double y;
    double z;
};
struct Float3 {
    float x;
    float y;
    float z;
};  // for what is stored in bulk and need not be exact

INLINE Vec2 operator+(Vec2 a, Vec2 b) { return {a.x + b.x, a.y + b.y}; }
INLINE Vec2 operator-(Vec2 a, Vec2 b) { return {a.x - b.x, a.y - b.y}; }
INLINE Vec2 operator*(Vec2 a, double k) { return {a.x * k, a.y * k}; }
INLINE bool operator==(Vec2 a, Vec2 b) { return a.x == b.x && a.y == b.y; }
INLINE double dot(Vec2 a, Vec2 b) { return a.x * b.x + a.y * b.y; }
INLINE double cross(Vec2 a, Vec2 b) { return a.x * b.y - a.y * b.x; }

INLINE Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
INLINE Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
INLINE Vec3 operator*(Vec3 a, double k) { return {a.x * k, a.y * k, a.z * k}; }
INLINE double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE Vec3 cross(Vec3 a, Vec3 b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE Vec2 xy(Vec3 a) { return {a.x, a.y}; }
INLINE Vec3 widen(Float3 a) { return {a.x, a.y, a.z}; }
INLINE Float3 narrow(Vec3 a) { return {float(a.x), float(a.y), float(a.z)}; }

template <class V> INLINE double squared(V a) { return dot(a, a); }
template <class V> INLINE double length(V a) { return sqrt(dot(a, a)); }

// The zero vector stays zero.
template <class V> INLINE V unit(V a) {
    const double size = length(a);
    return size > 0 ? a * (1 / size) : a;
}

// Exactly a at 0 and exactly b at 1, so that neighbours share their common end to the bit.
template <class V> INLINE V lerp(V a, V b, double s) { return s == 1 ? b : a + (b - a) * s; }

template <class T> INLINE T clamp(T x, T low, T high) { return min(max(x, low), high); }

template <class T> INLINE void swap(T& a, T& b) {
    const T old = a;
    a = b;
    b = old;
}

// -1, 0 or 1. All that lies within `zero` of 0 is 0.
INLINE int sign(double x, double zero) { return (x > zero) - (x < -zero); }

// Where the segment from a to b comes closest to p, from 0 to 1.
template <class V> INLINE double closest(V a, V b, V p) {
    const double size = squared(b - a);
    return size > 0 ? clamp(dot(p - a, b - a) / size, 0.0, 1.0) : 0.0;
}

// A zero of a smooth function between two places where its signs differ, to within `enough` of its
// value. This is the Illinois form of false position, which takes one step for a straight line.
// Its order is 1.44, so 12 steps take a start with one right bit beyond a double's 53.
template <class Function> INLINE double root_between(double a, double at_a, double b, double at_b,
                                                     double enough, Function function) {
    for (int step = 0; step < 12; step++) {
        const double s = lerp(a, b, at_a / (at_a - at_b)), here = function(s);
        if ((here > 0) == (at_b > 0)) at_a /= 2;
        else a = b, at_a = at_b;
        b = s, at_b = here;
        if (abs(here) <= enough) break;
    }
    return b;
}

// The corners of a triangle, in turn. Side i runs from corner i to corner after(i).
INLINE int after(int corner) { return corner == 2 ? 0 : corner + 1; }
INLINE int before(int corner) { return corner == 0 ? 2 : corner - 1; }

struct Transform {
    Vec3 rows[3];
    Vec3 shift;

    INLINE Vec3 turn(Vec3 v) const { return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)}; }
    INLINE Vec3 turn_back(Vec3 v) const { return rows[0] * v.x + rows[1] * v.y + rows[2] * v.z; }
    INLINE Vec3 apply(Vec3 p) const { return turn(p) + shift; }
};

constexpr int FAN = 8;            // children of a node and triangles of a leaf: one to a lane
constexpr float FAR_OFF = 1e30f;  // stands for infinity where it may be multiplied by zero

#pragma once

constexpr int FAN = 8, HALF_FAN = FAN / 2;
constexpr u64 TOP_BIT = 1ULL << 63;
enum Cause { CORNER, CROSSING = 4, PIERCING };

struct Vec3 {
    double x, y, z;
    INLINE Vec3 operator*(double s) const { return {x * s, y * s, z * s}; }
};

struct Row {
    u8 flag;  // leaves a gap
    double xy[2];
    Cause cause;
};

struct Node {
    Lanes low, high;
    int children[FAN];
};

struct Frame {
    Vec3 axes[3];
    Vec3 origin;
    float scale = 1;
};

struct Tables {
    bool flip;
    Span<const Vec3> points;
    Frame frame;
};

struct Cursor {
    const Row& row;
};

INLINE double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

// The integer grid of snap rounding, and exact predicates on it.
#pragma once
#include "../view/bvh.cuh"

// The picture is at most this many pixels across. Then twice the cross product of two steps fits 64
// bits. A pixel is also over 1e-9 of the picture's diagonal, within which places count as one.
constexpr int PIXELS_ACROSS = 1 << 29;

// The square from half a unit below x and y up to, but without, half a unit above.
struct Pixel {
    int x;
    int y;
};

INLINE bool operator==(Pixel a, Pixel b) { return a.x == b.x && a.y == b.y; }
INLINE Pixel operator-(Pixel a, Pixel b) { return {a.x - b.x, a.y - b.y}; }
INLINE i64 cross(Pixel a, Pixel b) { return i64(a.x) * b.y - i64(a.y) * b.x; }
INLINE i64 dot(Pixel a, Pixel b) { return i64(a.x) * b.x + i64(a.y) * b.y; }

struct Grid {
    Vec2 origin;
    double pitch;
    double per_pitch;

    INLINE Pixel pixel_of(Vec2 p) const {
        const Vec2 at = (p - origin) * per_pitch;
        return {int(floor(at.x + 0.5)), int(floor(at.y + 0.5))};
    }
    INLINE Vec2 centre_of(Pixel pixel) const {
        return origin + Vec2{double(pixel.x), double(pixel.y)} * pitch;
    }
};

// Whether the segment between two centres passes through a pixel.
INLINE bool passes_through(Pixel a, Pixel b, Pixel pixel) {
    if (pixel.x < min(a.x, b.x) || pixel.x > max(a.x, b.x) || pixel.y < min(a.y, b.y) ||
        pixel.y > max(a.y, b.y))
        return false;
    const Pixel step = b - a;
    const i64 side = 2 * cross(step, pixel - a), half_width = i64(abs(step.x)) + abs(step.y);
    if (abs(side) != half_width) return abs(side) < half_width;
    // It touches a corner, and only the lower left one belongs to the pixel.
    return i64(step.x) * step.y < 0 && (side > 0) == (step.x > 0);
}

// The whole number nearest to length * part / whole, a half going up. The products overflow, but
// the remainder of a close guess is small, and so is exact in arithmetic that wraps.
INLINE int rounded_share(int length, i64 part, i64 whole) {
    const int guess = int(floor(length * (double(part) / double(whole)) + 0.5));
    const i64 remainder = i64(2 * (u64(i64(length)) * u64(part) - u64(i64(guess)) * u64(whole)));
    return guess + (remainder >= whole) - (remainder < -whole);
}

// The pixel in which the segments ab and cd cross, if each has its ends on both sides of the other.
INLINE bool cross_in(Pixel a, Pixel b, Pixel c, Pixel d, Pixel& found) {
    const auto are_opposite = [](i64 p, i64 q) { return (p > 0 && q < 0) || (p < 0 && q > 0); };
    const i64 at_a = cross(d - c, a - c), at_b = cross(d - c, b - c);
    if (!are_opposite(at_a, at_b) || !are_opposite(cross(b - a, c - a), cross(b - a, d - a)))
        return false;
    const i64 part = abs(at_a), whole = part + abs(at_b);
    found = {a.x + rounded_share(b.x - a.x, part, whole),
             a.y + rounded_share(b.y - a.y, part, whole)};
    return true;
}

// Whether, turning clockwise from the direction `from`, a comes before b. `from` itself comes last.
INLINE bool is_sooner_clockwise(Pixel from, Pixel a, Pixel b) {
    const auto half_of = [&](Pixel v) {
        const i64 side = cross(from, v);
        return side < 0 || (side == 0 && dot(from, v) < 0) ? 0 : 1;
    };
    return half_of(a) != half_of(b) ? half_of(a) < half_of(b) : cross(a, b) < 0;
}

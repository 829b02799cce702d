// Bounds on the page: a box, cut down by a slab that lies along whatever is in it.
//
// A box alone is loose around a long thin thing that slants, and so is any fixed set of slabs
// around all but a few slants. In a fan of such things, each would then meet a share of all.
#pragma once
#include "../model/tree.cuh"

// Of one thing in floats, or of eight in Lanes.
template <class T> struct Bounds {
    T low[2];
    T high[2];
    T across[2];  // the slab's normal: unit, or zero if there is no slab
    T middle;     // dot(across, p) is within `half_width` of this
    T half_width;
    T nearest;

    INLINE T centre(int axis) const { return (low[axis] + high[axis]) * 0.5f; }
    INLINE T half(int axis) const { return (high[axis] - low[axis]) * 0.5f; }
};

// Second moments about a point. They give the way in which a figure is longest.
struct Moments {
    Lanes cosine = Lanes::all(0);  // of twice that angle, and not unit
    Lanes sine = Lanes::all(0);

    INLINE void add(const Lanes& x, const Lanes& y) {
        cosine = cosine + (x * x - y * y), sine = sine + 2 * (x * y);
    }
    // Square to that way, over the lanes of the mask. Zero for a round or an unbounded figure.
    INLINE Vec2 across(u32 mask) const {
        const Lanes zero = Lanes::all(0);
        const double c = total(select(mask, cosine, zero)), s = total(select(mask, sine, zero));
        const double size = sqrt(c * c + s * s);
        if (!(size > 0 && size < INFINITE)) return {0, 0};
        const Vec2 normal = c > 0 ? Vec2{-s, size + c} : Vec2{c - size, s};
        return normal * (1 / sqrt(dot(normal, normal)));
    }
};

// Gives a box its slab, widened by as many roundings of its coordinates as a View's margin is.
INLINE void set_slab(Bounds<float>& bounds, float from, float to) {
    const float size = max(-bounds.low[0], bounds.high[0]) + max(-bounds.low[1], bounds.high[1]);
    bounds.middle = (from + to) / 2, bounds.half_width = (to - from) / 2 + size * 0x1p-21f;
}

INLINE Bounds<float> no_bounds() {
    return {{FAR_OFF, FAR_OFF}, {-FAR_OFF, -FAR_OFF}, {0, 0}, 0, 0, -FAR_OFF};
}

// Around a stretch of a line with this unit heading.
INLINE Bounds<float> bounds_around(Vec2 a, Vec2 b, Vec2 heading, float margin) {
    const float ax = float(a.x), ay = float(a.y), bx = float(b.x), by = float(b.y);
    return {{min(ax, bx) - margin, min(ay, by) - margin},
            {max(ax, bx) + margin, max(ay, by) + margin},
            {float(-heading.y), float(heading.x)},
            float(cross(heading, a)),
            margin,
            0};
}

// Positive where two boxes are apart.
template <class T, class U> INLINE T box_gap(const Bounds<T>& a, const Bounds<U>& b) {
    return max(max(a.low[0] - b.high[0], b.low[0] - a.high[0]),
               max(a.low[1] - b.high[1], b.low[1] - a.high[1]));
}

// Positive where a slab is clear of a box.
template <class T, class U> INLINE auto slab_gap(const Bounds<T>& slab, const Bounds<U>& box) {
    const auto at = slab.across[0] * box.centre(0) + slab.across[1] * box.centre(1);
    const auto reach = abs(slab.across[0]) * box.half(0) + abs(slab.across[1]) * box.half(1);
    return abs(at - slab.middle) - (reach + slab.half_width);
}

// The box around eight bounds, with no slab.
INLINE Bounds<float> box_around(const Bounds<Lanes>& parts) {
    return {{smallest(parts.low[0]), smallest(parts.low[1])},
            {largest(parts.high[0]), largest(parts.high[1])},
            {0, 0},
            0,
            0,
            largest(parts.nearest)};
}

INLINE Bounds<float> bounds_around(const Bounds<Lanes>& parts) {
    Bounds<float> all = box_around(parts);
    const u32 used = parts.low[0] <= parts.high[0];
    const Lanes x = parts.centre(0), y = parts.centre(1);
    const Lanes half_x = parts.half(0), half_y = parts.half(1);
    // A part counts as its centre, and as a stick along its slab.
    const Lanes stick = max(max(half_x, half_y) - parts.half_width, 0.0f);
    Moments moments;
    moments.add(x - all.centre(0), y - all.centre(1));
    moments.add(parts.across[1] * stick, -parts.across[0] * stick);
    const Vec2 across = moments.across(used);
    if (across == Vec2{0, 0}) return all;
    const float nx = all.across[0] = float(across.x), ny = all.across[1] = float(across.y);

    // The new normal is some of a part's own, which its slab bounds, and a rest, which its box
    // does. The box alone bounds it too.
    const Lanes share = parts.across[0] * nx + parts.across[1] * ny;
    const Lanes rest_x = nx - share * parts.across[0], rest_y = ny - share * parts.across[1];
    const Lanes at = share * parts.middle + rest_x * x + rest_y * y, box_at = x * nx + y * ny;
    const Lanes reach = abs(share) * parts.half_width + abs(rest_x) * half_x + abs(rest_y) * half_y;
    const Lanes box_reach = half_x * abs(nx) + half_y * abs(ny), far_off = Lanes::all(FAR_OFF);
    set_slab(all, smallest(select(used, max(at - reach, box_at - box_reach), far_off)),
             largest(select(used, min(at + reach, box_at + box_reach), -far_off)));
    return all;
}

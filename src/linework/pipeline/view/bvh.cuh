// A bounding volume hierarchy (BVH) on the page, and the walk that finds what a straight stretch
// comes near.
//
// All of it is in 32-bit floats, eight to a test, and errs on the side of finding too much.
#pragma once
#include "bounds.cuh"

// A child is a node, or ~leaf.
struct Node {
    Lanes low[2];
    Lanes high[2];
    Lanes across[2];
    Lanes middle;
    Lanes half_width;
    Lanes nearest;
    int child[FAN];

    INLINE void set(int lane, const Bounds<float>& bounds, int row) {
        for (int axis = 0; axis < 2; axis++) {
            low[axis].set(lane, bounds.low[axis]), high[axis].set(lane, bounds.high[axis]);
            across[axis].set(lane, bounds.across[axis]);
        }
        middle.set(lane, bounds.middle), half_width.set(lane, bounds.half_width);
        nearest.set(lane, bounds.nearest);
        child[lane] = row;
    }
    INLINE void clear(int lane) { set(lane, no_bounds(), 0); }

    template <class Read> INLINE auto bounds(Read read) const {
        return Bounds<decltype(read(nearest))>{{read(low[0]), read(low[1])},
                                               {read(high[0]), read(high[1])},
                                               {read(across[0]), read(across[1])},
                                               read(middle),
                                               read(half_width),
                                               read(nearest)};
    }
    INLINE Bounds<Lanes> children() const {
        return bounds([](const Lanes& lanes) { return lanes; });
    }
    INLINE Bounds<float> child_at(int lane) const {
        return bounds([&](const Lanes& lanes) { return lanes[lane]; });
    }
    // The children whose bounds pass a test.
    template <class Test> INLINE u32 sift(Test test) const {
        return in_turns([&](int first) -> u32 {
            return test(bounds([&](const Lanes& lanes) { return wide_at(lanes, first); }));
        });
    }
    INLINE int nearest_of(u32 mask) const {
        const Lanes depths = select(mask, nearest, Lanes::all(-FAR_OFF));
        return lowest_bit(mask & (depths >= largest(depths)));
    }
};

// A stretch of a straight line on the page, widened by a margin.
struct Beam {
    Bounds<float> bounds;
    float centre[2];
    float to_end[2];  // from the centre
    float farthest;   // what is no nearer than this does not count

    INLINE float dx() const { return bounds.across[1]; }  // its unit heading
    INLINE float dy() const { return -bounds.across[0]; }
    INLINE float side() const { return bounds.middle; }  // cross(heading, any of its points)
    INLINE float margin() const { return bounds.half_width; }

    // How far its centre is outside these slabs, widened by its margin.
    INLINE Wide outside(const Bounds<Wide>& it) const {
        return abs(it.across[0] * centre[0] + it.across[1] * centre[1] - it.middle) -
               (it.half_width + margin());
    }

    INLINE u32 meets(const Node& node) const {
        return node.sift([&](const Bounds<Wide>& it) {
            const Wide swing = abs(it.across[0] * to_end[0] + it.across[1] * to_end[1]);
            const Wide gap =
                max(max(box_gap(it, bounds), slab_gap(bounds, it)), outside(it) - swing);
            return (it.nearest > farthest) & (gap <= 0);
        });
    }
};
static_assert(alignof(Beam) == alignof(float), "the walk through a tree reads no doubles");

// The quicker test for a beam of no length.
struct Ray {
    const Beam& beam;
    float beyond;  // how much farther it goes

    INLINE u32 meets(const Node& node) const {
        return node.sift([&](const Bounds<Wide>& it) {
            return (it.nearest > beam.farthest - beyond) &
                   (max(box_gap(it, beam.bounds), beam.outside(it)) <= 0);
        });
    }
};

INLINE Beam beam_along(Vec2 a, Vec2 b, Vec2 heading, float margin) {
    const Vec2 centre = (a + b) * 0.5, to_end = b - centre;
    return {bounds_around(a, b, heading, margin),
            {float(centre.x), float(centre.y)},
            {float(to_end.x), float(to_end.y)},
            -FAR_OFF};
}

// Calls visit(leaf) for the leaves that a Beam or a Ray meets, until that returns false. It may
// narrow the beam meanwhile. Unless `first` is NONE, that leaf is visited before all. The root is
// the last node. Only a node's nearest child is put first, since sorting the rest does not pay.
template <bool NEAREST_FIRST, class Shape, class Visit>
INLINE void sweep(Span<const Node> nodes, const Shape& shape, int first, Visit visit) {
    int stack[STACK_SIZE];
    int top = 0, row = nodes.size - 1;
    if (first != NONE) stack[top++] = row, row = ~first;
    while (true) {
        if (row < 0 && !visit(~row)) return;
        u32 mask = row < 0 ? 0 : shape.meets(nodes[row]);
        if (mask) {
            const Node& node = nodes[row];
            const bool has_choice = NEAREST_FIRST && (mask & (mask - 1));
            const int next = has_choice ? node.nearest_of(mask) : lowest_bit(mask);
            for (mask ^= 1 << next; mask; mask &= mask - 1)
                stack[top++] = node.child[lowest_bit(mask)];
            row = node.child[next];
        } else if (top) {
            row = stack[--top];
        } else {
            return;
        }
    }
}

// A bounding volume hierarchy (BVH) of octagons on the page, and the walk that finds what a
// straight stretch comes near.
//
// All of it is in 32-bit floats, eight to a test, and errs on the side of finding too much.
#pragma once
#include "../model/tree.cuh"

// Bounds along x, y, x + y and x - y. The diagonals keep long thin triangles tight.
constexpr int SLABS = 4;

struct Octagon {
    float low[SLABS];
    float high[SLABS];
    float nearest;
};

// A child is a node, or ~leaf.
struct Node {
    Lanes low[SLABS];
    Lanes high[SLABS];
    Lanes nearest;
    int child[FAN];

    INLINE void set(int lane, const Octagon& bounds, int row) {
        for (int slab = 0; slab < SLABS; slab++) {
            low[slab].set(lane, bounds.low[slab]);
            high[slab].set(lane, bounds.high[slab]);
        }
        nearest.set(lane, bounds.nearest);
        child[lane] = row;
    }
    INLINE void clear() {
        for (int slab = 0; slab < SLABS; slab++) {
            low[slab] = Lanes::all(FAR_OFF);
            high[slab] = Lanes::all(-FAR_OFF);
        }
        nearest = Lanes::all(-FAR_OFF);
    }
    INLINE int nearest_of(u32 mask) const {
        const Lanes depths = select(mask, nearest, Lanes::all(-FAR_OFF));
        return lowest_bit(mask & (depths >= largest(depths)));
    }
    INLINE Octagon bounds() const {
        Octagon all;
        for (int slab = 0; slab < SLABS; slab++) {
            all.low[slab] = smallest(low[slab]);
            all.high[slab] = largest(high[slab]);
        }
        all.nearest = largest(nearest);
        return all;
    }
};

INLINE Octagon octagon_around(Vec2 a, Vec2 b, float margin) {
    const float ax = float(a.x), ay = float(a.y), bx = float(b.x), by = float(b.y);
    const float from[SLABS] = {ax, ay, ax + ay, ax - ay}, to[SLABS] = {bx, by, bx + by, bx - by};
    Octagon bounds;
    for (int slab = 0; slab < SLABS; slab++) {
        const float pad = slab < 2 ? margin : 2 * margin;
        bounds.low[slab] = min(from[slab], to[slab]) - pad;
        bounds.high[slab] = max(from[slab], to[slab]) + pad;
    }
    bounds.nearest = 0;
    return bounds;
}

// A stretch of a straight line on the page, widened by a margin.
struct Beam {
    Octagon bounds;
    float dx;  // its unit heading
    float dy;
    float side;  // cross(heading, any of its points)
    float margin;
    float farthest;  // what is no nearer than this does not count

    // Positive for the children of one turn that lie clear of its bounds.
    INLINE Wide gaps(const Node& node, int first) const {
        Wide gap[SLABS];
        for (int slab = 0; slab < SLABS; slab++)
            gap[slab] = max(wide_at(node.low[slab], first) - bounds.high[slab],
                            bounds.low[slab] - wide_at(node.high[slab], first));
        return max(max(gap[0], gap[1]), max(gap[2], gap[3]));
    }

    INLINE u32 meets(const Node& node) const {
        u32 mask = 0;
        EACH_TURN(first) {
            const Wide x0 = wide_at(node.low[0], first) * dy,
                       x1 = wide_at(node.high[0], first) * dy;
            const Wide y0 = wide_at(node.low[1], first) * dx,
                       y1 = wide_at(node.high[1], first) * dx;
            const Wide aside = max((side - margin) - (max(y0, y1) - min(x0, x1)),
                                   (min(y0, y1) - max(x0, x1)) - (side + margin));
            mask |=
                ((wide_at(node.nearest, first) > farthest) & (max(gaps(node, first), aside) <= 0))
                << first;
        }
        return mask;
    }
};

// The quicker test for a beam of no length.
struct Ray {
    const Beam& beam;
    float beyond;  // how much farther it goes

    INLINE u32 meets(const Node& node) const {
        u32 mask = 0;
        EACH_TURN(first) {
            mask |= ((wide_at(node.nearest, first) > beam.farthest - beyond) &
                     (beam.gaps(node, first) <= 0))
                    << first;
        }
        return mask;
    }
};

INLINE Beam beam_along(Vec2 a, Vec2 b, Vec2 heading, float margin) {
    return {octagon_around(a, b, margin), float(heading.x), float(heading.y),
            float(cross(heading, a)),     margin,           -FAR_OFF};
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

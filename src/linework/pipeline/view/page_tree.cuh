// A tree of octagons on the page, and the walk that finds what a straight stretch comes near.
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

    INLINE u32 meets(const Node& node) const {
        u32 mask = node.nearest > farthest;
        for (int slab = 0; slab < SLABS; slab++) {
            mask &= (node.low[slab] <= bounds.high[slab]) & (node.high[slab] >= bounds.low[slab]);
        }
        const Lanes x0 = node.low[0] * dy, x1 = node.high[0] * dy;
        const Lanes y0 = node.low[1] * dx, y1 = node.high[1] * dx;
        return mask & (max(y0, y1) - min(x0, x1) >= side - margin) &
               (min(y0, y1) - max(x0, x1) <= side + margin);
    }
};

INLINE Beam beam_along(Vec2 a, Vec2 b, Vec2 heading, float margin) {
    return {octagon_around(a, b, margin), float(heading.x), float(heading.y),
            float(cross(heading, a)),     margin,           -FAR_OFF};
}

// Calls visit(leaf) for the leaves that the beam meets, until that returns false. It may narrow the
// beam meanwhile. The root is the last node.
template <bool NEAREST_FIRST, class Visit>
INLINE void sweep(Span<const Node> nodes, const Beam& beam, Visit visit) {
    int stack[STACK_SIZE];
    int top = 0;
    for (int row = nodes.size - 1;; row = stack[--top]) {
        if (row < 0) {
            if (!visit(~row)) return;
        } else {
            const Node& node = nodes[row];
            u32 mask = beam.meets(node);
            while (NEAREST_FIRST && (mask & (mask - 1))) {
                const Lanes depths = select(mask, node.nearest, Lanes::all(FAR_OFF));
                const int last = lowest_bit(mask & (depths <= smallest(depths)));
                stack[top++] = node.child[last];
                mask ^= 1 << last;
            }
            for (; mask; mask &= mask - 1) stack[top++] = node.child[lowest_bit(mask)];
        }
        if (!top) return;
    }
}

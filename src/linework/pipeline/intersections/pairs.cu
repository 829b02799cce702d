// Finds the triangles of two bodies that cut each other: each leaf of one against the other's tree.
#include "cuts.cuh"
#include "../model/tree.cuh"

// The work is done in the coordinates of `host`, the body with more triangles.
struct Pair {
    Transform guest_to_host;
    int guest;
    int host;
    int first_task;
};

struct Box {
    Vec3 low;
    Vec3 high;

    INLINE void add(Vec3 p) {
        low = {min(low.x, p.x), min(low.y, p.y), min(low.z, p.z)};
        high = {max(high.x, p.x), max(high.y, p.y), max(high.z, p.z)};
    }
    INLINE bool meets(const Box& other, double margin) const {
        const Vec3 a = other.high - low, b = high - other.low;
        return min(min(min(a.x, a.y), a.z), min(min(b.x, b.y), b.z)) >= -margin;
    }
    INLINE u32 meets(const Branch& branch, double margin) const {
        const auto along = [&](int axis, double from, double to) {
            return (branch.low[axis] <= float(to + margin)) &
                   (branch.high[axis] >= float(from - margin));
        };
        return along(0, low.x, high.x) & along(1, low.y, high.y) & along(2, low.z, high.z);
    }
};

INLINE Box box_around(const Vec3* points, int count) {
    Box box = {points[0], points[0]};
    for (int i = 1; i < count; i++) box.add(points[i]);
    return box;
}

INLINE Facet facet_of(const Model& model, const Body& body, const Transform& to_frame, int row) {
    Facet facet = {&model, &body, &to_frame, row};
    for (int i = 0; i < 3; i++) {
        facet.corner[i] = to_frame.apply(model.points[body.point + model.triangles[row].point[i]]);
    }
    return facet;
}

INLINE void find_normal(Facet& facet) {
    facet.normal =
        unit(cross(facet.corner[1] - facet.corner[0], facet.corner[2] - facet.corner[0]));
}

// The lanes whose boxes reach to both sides of a triangle's plane.
INLINE u32 straddle(const Branch& branch, const Facet& facet, double margin) {
    const float normal[3] = {float(facet.normal.x), float(facet.normal.y), float(facet.normal.z)};
    Lanes low = Lanes::all(0), high = low;
    for (int axis = 0; axis < 3; axis++) {
        const Lanes a = branch.low[axis] * normal[axis], b = branch.high[axis] * normal[axis];
        low = low + min(a, b), high = high + max(a, b);
    }
    const double level = dot(facet.normal, facet.corner[0]);
    return (low <= float(level + margin)) & (high >= float(level - margin));
}

INLINE int pair_of_task(Span<const Pair> pairs, int task) {
    int low = 0, high = pairs.size - 1;
    while (low < high) {
        const int middle = (low + high + 1) / 2;
        if (pairs[middle].first_task <= task) low = middle;
        else high = middle - 1;
    }
    return low;
}

// Cuts that do not fit are still counted.
KERNEL(32)
void cut_triangles(int task, const Model& model, Span<const Pair> pairs, double touch,
                   Span<Cut> cuts, Span<int> total) {
    const int row = pair_of_task(pairs, task);
    const Pair& pair = pairs[row];
    const Body &guest = model.bodies[pair.guest], &host = model.bodies[pair.host];
    const Leaf& leaf = model.leaves[guest.leaf + task - pair.first_task];
    const Transform in_place = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0, 0, 0}};
    const double margin = 2 * touch;  // also covers the rounding of the tree's boxes

    for (int i = 0; i < leaf.count; i++) {
        Facet own = facet_of(model, guest, pair.guest_to_host, guest.triangle + leaf.first + i);
        const Box box = box_around(own.corner, 3);
        if (!box.meets(model.branches[host.branch], margin)) continue;
        find_normal(own);

        const auto cut_leaf = [&](int first, int count) {
            for (int j = first; j < first + count; j++) {
                Facet other = {&model, &host, &in_place, host.triangle + j};
                int inside = 0;
                for (int k = 0; k < 3; k++) {
                    other.corner[k] =
                        model.points[host.point + model.triangles[other.row].point[k]];
                    inside += own.height_of(other.corner[k]) < -touch;
                }
                if (inside % 3 == 0 || !box.meets(box_around(other.corner, 3), margin)) continue;
                find_normal(other);
                const bool is_first = pair.guest < pair.host;
                Cut cut;
                if (!cut_of(is_first ? own : other, is_first ? other : own, touch, cut)) continue;
                cut.pair = row;
                const int slot = atomic_add(total[0], 1);
                if (slot >= 0 && slot < cuts.size) cuts[slot] = cut;
            }
        };
        int stack[STACK_SIZE / 2 + 1];
        int top = 0;
        for (stack[top++] = 0; top;) {
            const Branch& branch = model.branches[host.branch + stack[--top]];
            for (u32 mask = box.meets(branch, margin) & straddle(branch, own, margin); mask;
                 mask &= mask - 1) {
                const int lane = lowest_bit(mask);
                if (branch.child[lane] < 0) cut_leaf(branch.first[lane], branch.count[lane]);
                else stack[top++] = branch.child[lane];
            }
        }
    }
}

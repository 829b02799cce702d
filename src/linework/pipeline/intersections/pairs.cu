// Finds the triangles of two bodies that cut each other: each leaf of one against the other's tree.
#include "cuts.cuh"
#include "../model/tree.cuh"

// The work is done in the coordinates of `host`, the body with more triangles. The two may be one.
struct Pair {
    Transform guest_to_host;
    double touch;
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

// The lanes whose boxes reach to both sides of a triangle's plane.
INLINE u32 straddle(const Branch& branch, const PlacedTriangle& triangle, double margin) {
    const float normal[3] = {float(triangle.normal.x), float(triangle.normal.y),
                             float(triangle.normal.z)};
    Lanes low = Lanes::all(0), high = low;
    for (int axis = 0; axis < 3; axis++) {
        const Lanes a = branch.low[axis] * normal[axis], b = branch.high[axis] * normal[axis];
        low = low + min(a, b), high = high + max(a, b);
    }
    const double level = dot(triangle.normal, triangle.corner[0]);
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

// A task is one leaf, and a thread takes some of its `lanes`. Cuts that do not fit are still
// counted.
KERNEL(32)
void cut_triangles(int thread, int lanes, const FlatModel& model, Span<const Pair> pairs,
                   Span<Cut> cuts, Span<int> total) {
    const int task = thread / (FAN / lanes), first_lane = thread % (FAN / lanes) * lanes;
    const int row = pair_of_task(pairs, task);
    const Pair& pair = pairs[row];
    const Body &guest = model.bodies[pair.guest], &host = model.bodies[pair.host];
    const Leaf& leaf = model.leaves[guest.leaf + task - pair.first_task];
    const Transform in_place = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0, 0, 0}};
    // A rounding of 2^-24 on each of a box's coordinates, and on each step of a test.
    const double touch = pair.touch, margin = touch + host.radius / (1 << 20);

    const bool is_self = pair.guest == pair.host;

    for (int i = first_lane; i < min(first_lane + lanes, leaf.count); i++) {
        PlacedTriangle own =
            place_triangle(model, guest, pair.guest_to_host, guest.triangle + leaf.first + i);
        const Box box = box_around(own.corner, 3);
        if (!box.meets(model.branches[host.branch], margin)) continue;
        find_normal(own);

        const auto cut_leaf = [&](int first, int count) {
            for (int j = first; j < first + count; j++) {
                PlacedTriangle other = {&model, &host, &in_place, host.triangle + j};
                if (is_self && other.row <= own.row) continue;
                int inside = 0, outside = 0;
                for (int k = 0; k < 3; k++) {
                    other.corner[k] =
                        model.points[host.point + model.triangles[other.row].point[k]];
                    const double height = own.height_of(other.corner[k]);
                    inside += height<-touch, outside += height> touch;
                }
                // Within one body, a triangle that only comes up to the plane is a neighbour.
                if (inside % 3 == 0 || (is_self && !outside) ||
                    !box.meets(box_around(other.corner, 3), margin))
                    continue;
                find_normal(other);
                const bool is_first =
                    is_self ? own.face_number() <= other.face_number() : pair.guest < pair.host;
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
                if (is_self && host.triangle + branch.first[lane] + branch.count[lane] <= own.row)
                    continue;
                if (branch.child[lane] < 0) cut_leaf(branch.first[lane], branch.count[lane]);
                else stack[top++] = branch.child[lane];
            }
        }
    }
}

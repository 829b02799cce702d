// Builds 8-wide trees over boxes, by the surface area heuristic.
#include "tree.cuh"

constexpr int BINS = 12;  // places to try a division at; it affects only the time

// A box is held as (-low, high), so that one max joins two of them.
INLINE Lanes no_box() { return Lanes::all(-FAR_OFF); }
INLINE float twice_centre(const Lanes& box, int axis) { return box[axis + 3] - box[axis]; }

INLINE float half_area(const Lanes& box) {
    const float x = box[0] + box[3], y = box[1] + box[4], z = box[2] + box[5];
    return x * y + y * z + z * x;
}

struct Items {
    Span<Lanes> boxes;
    Span<int> order;  // the row that each box had at first
    int leaf_size;
};

struct Heap {
    int first;
    int count;
    Lanes box;
};

INLINE Heap heap_of(const Items& items, int first, int count) {
    Lanes box = no_box();
    for (int i = first; i < first + count; i++) box = max(box, items.boxes[i]);
    return {first, count, box};
}

// A leaf costs the same however full it is.
INLINE float cost_of(const Items& items, const Lanes& box, int count) {
    return half_area(box) * float((count + items.leaf_size - 1) / items.leaf_size);
}

struct Binning {
    float low;
    float scale;
    int axis;

    INLINE int bin_of(const Lanes& box) const {
        return clamp(int((twice_centre(box, axis) - low) * scale), 0, BINS - 1);
    }
};

INLINE Binning binning_along(const Items& items, const Heap& heap, int axis) {
    float low = FAR_OFF, high = -FAR_OFF;
    for (int i = heap.first; i < heap.first + heap.count; i++) {
        low = min(low, twice_centre(items.boxes[i], axis));
        high = max(high, twice_centre(items.boxes[i], axis));
    }
    return {low, high - low > 1 / FAR_OFF ? BINS / (high - low) : 0.0f, axis};
}

struct Division {
    float cost;
    int bin;
    Binning binning;
};  // the bins below `bin` go left

INLINE Division best_division(const Items& items, const Heap& heap, int axis) {
    Division best = {FAR_OFF, 0, binning_along(items, heap, axis)};
    Lanes boxes[BINS];
    int counts[BINS];
    for (int bin = 0; bin < BINS; bin++) boxes[bin] = no_box(), counts[bin] = 0;
    for (int i = heap.first; i < heap.first + heap.count; i++) {
        const int bin = best.binning.bin_of(items.boxes[i]);
        boxes[bin] = max(boxes[bin], items.boxes[i]);
        counts[bin]++;
    }
    float right_cost[BINS];
    Lanes box = no_box();
    for (int bin = BINS - 1, count = 0; bin > 0; bin--) {
        box = max(box, boxes[bin]);
        count += counts[bin];
        right_cost[bin] = count ? cost_of(items, box, count) : FAR_OFF;
    }
    box = no_box();
    for (int bin = 1, count = 0; bin < BINS; bin++) {
        box = max(box, boxes[bin - 1]);
        count += counts[bin - 1];
        const float cost = count ? cost_of(items, box, count) + right_cost[bin] : FAR_OFF;
        if (cost < best.cost) best.cost = cost, best.bin = bin;
    }
    return best;
}

// Reorders the heap, and returns how many of its boxes go left.
INLINE int divide(const Items& items, const Heap& heap) {
    Division best = {FAR_OFF, 0, {}};
    for (int axis = 0; axis < 3; axis++) {
        const Division division = best_division(items, heap, axis);
        if (division.cost < best.cost) best = division;
    }
    if (!best.bin) return heap.count / 2;
    int middle = heap.first;
    for (int i = heap.first; i < heap.first + heap.count; i++) {
        if (best.binning.bin_of(items.boxes[i]) >= best.bin) continue;
        swap(items.boxes[i], items.boxes[middle]);
        swap(items.order[i], items.order[middle++]);
    }
    return middle - heap.first;
}

// Divides the largest heap until there is one for each lane. Returns how many there are.
INLINE int fan_out(const Items& items, Heap* heaps, bool is_too_deep) {
    for (int count = 1; count < FAN; count++) {
        int widest = NONE;
        for (int i = 0; i < count; i++) {
            if (heaps[i].count <= items.leaf_size) continue;
            if (widest == NONE ||
                (is_too_deep ? heaps[i].count > heaps[widest].count
                             : half_area(heaps[i].box) > half_area(heaps[widest].box)))
                widest = i;
        }
        if (widest == NONE) return count;
        const Heap heap = heaps[widest];
        const int left = is_too_deep ? heap.count / 2 : divide(items, heap);
        heaps[widest] = heap_of(items, heap.first, left);
        heaps[count] = heap_of(items, heap.first + left, heap.count - left);
    }
    return FAN;
}

// The rows of one tree, in a list of lists.
template <class T> INLINE Span<T> rows_of(Span<T> all, Span<const int> start, int tree) {
    return {all.data + start[tree], start[tree + 1] - start[tree]};
}

// One thread builds a whole tree, breadth first. Leaves are left unnumbered, as NONE.
KERNEL(1)
void build_trees(int tree, const Items& all, Span<const int> item_start, Span<Branch> room,
                 Span<const int> room_start, Span<int> totals) {
    const Items items = {rows_of(all.boxes, item_start, tree), rows_of(all.order, item_start, tree),
                         all.leaf_size};
    const Span<Branch> branches = rows_of(room, room_start, tree);
    int count = 1;
    branches[0].first[0] = 0;
    branches[0].count[0] = items.boxes.size;
    branches[0].depth = 0;
    for (int row = 0; row < count; row++) {
        Branch& branch = branches[row];
        Heap heaps[FAN];
        heaps[0] = heap_of(items, branch.first[0], branch.count[0]);
        const int used = fan_out(items, heaps, branch.depth >= UNEVEN_DEPTH);
        for (int lane = 0; lane < FAN; lane++) {
            const Heap heap = lane < used ? heaps[lane] : Heap{0, 0, no_box()};
            for (int axis = 0; axis < 3; axis++) {
                branch.low[axis].set(lane, -heap.box[axis]);
                branch.high[axis].set(lane, heap.box[axis + 3]);
            }
            branch.first[lane] = heap.first;
            branch.count[lane] = heap.count;
            branch.child[lane] = heap.count > items.leaf_size ? count : NONE;
            if (heap.count <= items.leaf_size) continue;
            Branch& child = branches[count++];
            child.first[0] = heap.first;
            child.count[0] = heap.count;
            child.depth = branch.depth + 1;
        }
    }
    totals[tree] = count;
}

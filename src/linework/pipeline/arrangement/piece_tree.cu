// Builds a tree over pieces, by their order along Hilbert's curve.
#include "piece_tree.cuh"

// A cell of 1/4096 of the picture is about the default tolerance, and so no longer than a piece.
constexpr int CURVE_BITS = 12;
constexpr double LONG_PIECE = 1.0 / 32;  // of the picture's extent

// How far along Hilbert's curve a cell lies. It makes no jumps, so any few in a row are compact.
INLINE u32 hilbert(u32 x, u32 y) {
    u32 distance = 0;
    for (int bit = CURVE_BITS - 1; bit >= 0; bit--) {
        const u32 right = x >> bit & 1, up = y >> bit & 1;
        distance = distance << 2 | (3 * right ^ up);
        // The lower quadrants are mirrored about one diagonal or the other.
        const u32 is_low = up - 1, change = ((x ^ y) ^ (0 - right)) & is_low;
        x ^= change, y ^= change;
    }
    return distance;
}

// A key holds a place, then the row. Long pieces sort apart from short ones, whose nodes they
// would swell.
KERNEL(1024)
void key_pieces(int row, Span<const Piece> pieces, bool for_paths, double extent,
                Span<Stroke> strokes, Span<u64> keys) {
    Stroke& stroke = strokes[row] = stroke_of(pieces[row], for_paths);
    if (!for_paths) stroke.nearest = Shape{pieces[row], stroke}.depth_bound(1);
    const auto cell = [&](double x) {
        const double squeezed = x / (abs(x) + extent);  // a perspective has no useful bounds
        return min(u32((squeezed + 1) * (1 << (CURVE_BITS - 1))), (1u << CURVE_BITS) - 1);
    };
    const Vec2 middle = stroke.start + stroke.heading * (stroke.length / 2);
    const u32 size_class =
        (stroke.length > extent * LONG_PIECE) + (stroke.length > extent * LONG_PIECE * 6);
    keys[row] =
        u64(size_class << 2 * CURVE_BITS | hilbert(cell(middle.x), cell(middle.y))) << 32 | row;
}

KERNEL(256)
void bound_pieces(int row, Span<const u64> keys, Span<const Stroke> strokes, Span<Node> nodes,
                  Span<Headings> headings) {
    Headings& ways = headings[row] = {};
    const int count = min(FAN, keys.size - FAN * row);
    for (int lane = count; lane < FAN; lane++) nodes[row].clear(lane);
    for (int lane = 0; lane < count; lane++) {
        const int piece = int(u32(keys[FAN * row + lane]));
        const Stroke& stroke = strokes[piece];
        Bounds<float> bounds =
            bounds_around(stroke.start, stroke.end(), stroke.heading, stroke.pad);
        set_slab(bounds, bounds.middle - stroke.pad, bounds.middle + stroke.pad);
        bounds.nearest = stroke.nearest;
        nodes[row].set(lane, bounds, ~piece);
        ways.set(lane, stroke.heading, stroke.slant);
    }
}

// One lane of the level that follows the `count` nodes from `first` on.
KERNEL(1024)
void bound_level(int slot, int first, int count, Span<Node> nodes, Span<Headings> headings) {
    const int row = first + count + slot / FAN, lane = slot % FAN, child = first + slot;
    if (slot >= count) return nodes[row].clear(lane), headings[row].set(lane, {}, 0);
    nodes[row].set(lane, bounds_around(nodes[child].children()), child);

    const Headings& below = headings[child];
    Vec2 sum = {0, 0};
    for (int i = 0; i < FAN; i++) {
        const Vec2 way = {below.x[i], below.y[i]};
        sum = sum + (dot(sum, way) < 0 ? way * -1 : way);
    }
    const Vec2 mean = unit(sum);
    const Lanes turn = abs(below.x * float(mean.y) - below.y * float(mean.x));
    headings[row].set(lane, mean, largest(turn + below.slant));
}

template <class T> INLINE u32 is_near(const Bounds<T>& it, const Bounds<float>& box, float margin) {
    return max(box_gap(it, box), slab_gap(it, box)) <= 2 * margin;
}

// The children of a node that may come within a margin of a box.
INLINE u32 lanes_near(const Node& node, const Bounds<float>& box, float margin) {
    return node.sift([&](const Bounds<Wide>& it) { return is_near(it, box, margin); });
}

// The eight pieces of a node go down the tree together, which spares each a walk of its own. Where
// there are threads to spare, each goes `alone`, and finds the same.
KERNEL(32)
void find_vicinities(int thread, bool alone, const PieceTree& tree, int lowest_count,
                     Span<Vicinity> vicinities) {
    const Node& own = tree.nodes[alone ? thread / FAN : thread];
    const Bounds<float> bounds = box_around(own.children()), only = own.child_at(thread % FAN);
    const u32 used = (own.nearest > -FAR_OFF) & (alone ? 1 << thread % FAN : ~0u);
    u32 open = used;  // the lanes whose lists have room
    int counts[FAN] = {};
    int stack[STACK_SIZE];
    int top = 0;
    if (tree.nodes.size > lowest_count) stack[top++] = tree.nodes.size - 1;
    while (top && open) {
        const Node& node = tree.nodes[stack[--top]];
        for (u32 lanes = lanes_near(node, bounds, tree.margin); lanes; lanes &= lanes - 1) {
            const int lane = lowest_bit(lanes), child = node.child[lane];
            const Bounds<float> box = node.child_at(lane);
            u32 mask = open & (alone ? is_near(only, box, tree.margin) << thread % FAN
                                     : lanes_near(own, box, tree.margin));
            if (child >= lowest_count) {
                if (mask) stack[top++] = child;
                continue;
            }
            for (; mask; mask &= mask - 1) {
                const int piece = lowest_bit(mask), place = counts[piece]++;
                if (place < VICINITY_SIZE) vicinities[~own.child[piece]].nodes[place] = child;
                else open &= ~(1 << piece);
            }
        }
    }
    for (u32 mask = used; mask; mask &= mask - 1)
        vicinities[~own.child[lowest_bit(mask)]].count = counts[lowest_bit(mask)];
}

// Puts pieces in an order that no thread can change, and builds a tree over them.
#include "pieces.cuh"

// The outbox's counts have been scanned.
KERNEL(1024) void gather_pieces(int row, const Outbox& outbox, Span<Piece> ordered) {
    const Piece& piece = outbox.pieces[row];
    ordered[(piece.source ? outbox.counts[piece.source - 1] : 0) + piece.serial] = piece;
}

KERNEL(1024)
void measure_pieces(int row, Span<const Piece> pieces, bool by_reach, double pad,
                    Span<Stroke> strokes) {
    const Piece& piece = pieces[row];
    const double own_pad = by_reach ? piece.furthest_move() : piece.blur;
    strokes[row] = stroke_between(xy(piece.end[0]), xy(piece.end[1]), pad + own_pad);
}

constexpr int GRID_BITS = 12;
constexpr double LONG_PIECE = 1.0 / 32;  // of the picture's extent

// How far along Hilbert's curve a cell lies. It makes no jumps, so any few in a row are compact.
INLINE u32 hilbert(u32 x, u32 y) {
    u32 distance = 0;
    for (int bit = GRID_BITS - 1; bit >= 0; bit--) {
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
KERNEL(1024) void key_pieces(int row, Span<const Stroke> strokes, double extent, Span<u64> keys) {
    const auto cell = [&](double x) {
        const double squeezed = x / (abs(x) + extent);  // a perspective has no useful bounds
        return min(u32((squeezed + 1) * (1 << (GRID_BITS - 1))), (1u << GRID_BITS) - 1);
    };
    const Stroke& stroke = strokes[row];
    const Vec2 middle = stroke.start + stroke.heading * (stroke.length / 2);
    const u32 size_class =
        (stroke.length > extent * LONG_PIECE) + (stroke.length > extent * LONG_PIECE * 6);
    keys[row] =
        u64(size_class << 2 * GRID_BITS | hilbert(cell(middle.x), cell(middle.y))) << 32 | row;
}

KERNEL(256)
void bound_pieces(int row, Span<const u64> keys, Span<const Stroke> strokes, Span<Node> nodes) {
    nodes[row].clear();
    for (int lane = 0; lane < min(FAN, keys.size - FAN * row); lane++) {
        const int piece = int(u32(keys[FAN * row + lane]));
        const Stroke& stroke = strokes[piece];
        nodes[row].set(lane, octagon_around(stroke.start, stroke.end(), float(stroke.pad)), ~piece);
    }
}

// The level that follows the `count` nodes from `first` on.
KERNEL(128) void bound_level(int index, int first, int count, Span<Node> nodes) {
    Node& node = nodes[first + count + index];
    node.clear();
    for (int lane = 0; lane < min(FAN, count - FAN * index); lane++) {
        const int child = first + FAN * index + lane;
        node.set(lane, nodes[child].bounds(), child);
    }
}

KERNEL(1024)
void join_pieces(int row, Span<const Piece> first, Span<const Piece> second, Span<Piece> both) {
    both[row] = row < first.size ? first[row] : second[row - first.size];
}

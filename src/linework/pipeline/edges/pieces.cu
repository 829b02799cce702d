// Puts pieces in an order that no thread can change, and builds a tree over them.
#include "pieces.cuh"

// The outbox's counts have been scanned.
KERNEL(1024) void gather_pieces(int row, const Outbox& outbox, Span<Piece> ordered) {
    const Piece& piece = outbox.pieces[row];
    ordered[(piece.source ? outbox.counts[piece.source - 1] : 0) + piece.serial] = piece;
}

constexpr int GRID_BITS = 15;
constexpr double LONG_PIECE = 1.0 / 16;  // of the picture's extent

INLINE u32 every_other_bit(u32 x) {
    x = (x | x << 8) & 0x00ff00ff;
    x = (x | x << 4) & 0x0f0f0f0f;
    x = (x | x << 2) & 0x33333333;
    return (x | x << 1) & 0x55555555;
}

// A key holds a place on Morton's curve, then the row. Long pieces sort apart from short ones,
// whose nodes they would swell.
KERNEL(1024)
void measure_pieces(int row, Span<const Piece> pieces, bool by_reach, double pad, double extent,
                    Span<Stroke> strokes, Span<u64> keys) {
    const Piece& piece = pieces[row];
    const Vec2 a = xy(piece.end[0]), b = xy(piece.end[1]);
    strokes[row] = stroke_between(a, b, pad + (by_reach ? piece.furthest_move() : piece.blur));
    const double size = strokes[row].length;

    const auto cell = [&](double x) {
        const double squeezed = x / (abs(x) + extent);  // a perspective has no useful bounds
        return every_other_bit(
            min(u32((squeezed + 1) * (1 << (GRID_BITS - 1))), (1u << GRID_BITS) - 1));
    };
    const Vec2 middle = lerp(a, b, 0.5);
    const u32 size_class = (size > extent * LONG_PIECE) + (size > extent * LONG_PIECE * 4);
    keys[row] = u64(size_class << 2 * GRID_BITS | cell(middle.x) << 1 | cell(middle.y)) << 32 | row;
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

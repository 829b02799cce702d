// The borders of a picture that have no ink: the window, and where the near plane cuts the model.
// Facets need them to close.
#include "pieces.cuh"

INLINE Piece border(const View& view, Vec3 from, Vec3 to) {
    Piece piece = {};
    piece.end[0] = from, piece.end[1] = to;
    piece.line = {NONE, EDGE_LINE, NONE, NONE, NONE};
    piece.cause[0] = piece.cause[1] = no_cause();
    piece.kind = TANGENT;  // the lightest, so that it gives way to any ink
    piece.reach = float(2 * view.merge);
    return piece;
}

KERNEL(1) void outline_window(int, const View& view, const Outbox& outbox, int source) {
    Sender sender = {outbox, source, 0};
    const auto corner = [&](int i) {
        return Vec3{view.window[(i + 1) / 2 % 2].x, view.window[i / 2 % 2].y, 0};
    };
    for (int i = 0; i < 4 && view.has_window; i++)
        sender.send(border(view, corner(i), corner(i + 1)));
    sender.finish();
}

// Nothing is nearer than the near plane, so these need no clipping.
KERNEL(1024)
void outline_near_plane(int row, const Scenery& scenery, const Outbox& outbox, int first_source) {
    const View& view = scenery.view;
    const SeenLeaf& leaf = scenery.leaves[row];
    Sender sender = {outbox, first_source + row, 0};
    for (u32 mask = leaf.unbound; mask; mask &= mask - 1) {
        Vec3 corner[3], from = {}, to = {};
        scenery.corners(leaf.body, scenery.model.triangles[leaf.first + lowest_bit(mask)], corner);
        for (int i = 0; i < 3; i++) {
            Vec3 a = corner[i], b = corner[after(i)];
            const bool leaves = view.weight(a) >= view.near_weight;
            if (leaves == (view.weight(b) >= view.near_weight)) continue;
            if (!leaves) swap(a, b);
            double start, end;
            view.beyond_near_plane(a, b, start, end);
            (leaves ? from : to) = view.spot(lerp(a, b, end));
        }
        sender.send(border(view, from, to));
    }
    sender.finish();
}

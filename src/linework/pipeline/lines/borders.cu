// The borders of a picture that have no ink: the window, and where the near plane cuts the model.
// Facets need them to close. Nothing is nearer than they are, so nothing hides them.
#include "near_cut.cuh"

KERNEL(1) void outline_window(int, const View& view, const Outbox& outbox, int source) {
    Sender sender = {outbox, source, 0};
    const auto corner = [&](int i) {
        return Vec3{view.window[(i + 1) / 2 % 2].x, view.window[i / 2 % 2].y, 0};
    };
    const double merge =
        view.merge * min(length(view.window[1] - view.window[0]) / view.diagonal, 1.0);
    for (int i = 0; i < 4 && view.has_window; i++)
        sender.send(border({NONE, EDGE_LINE, NONE, NONE, NONE}, corner(i), corner(i + 1), merge));
    sender.finish();
}

KERNEL(1024)
void outline_near_plane(int row, const ProjectedModel& scene, const Outbox& outbox,
                        int first_source) {
    const View& view = scene.view;
    const SeenLeaf& leaf = scene.leaves[row];
    Sender sender = {outbox, first_source + row, 0};
    each_near_cut(scene, leaf, [&](int face, Vec3 from, Vec3 to) {
        Piece piece = border({leaf.body, SILHOUETTE_LINE, face, NONE, NONE}, from, to,
                             scene.merge(leaf.body));
        // Triangles start to hide just here. But where a true silhouette leaves this border, theirs
        // may still follow it, as far off as their error is on the page.
        piece.traits.mesh_error = float(scene.face(leaf.body, face).error / view.near_weight);
        if (view.has_window && !keep_in_window(view, piece)) return;
        if (!(piece.end(0) == piece.end(1))) sender.send(piece);
    });
    sender.finish();
}

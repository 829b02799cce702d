// An edge in the parameters of one of its faces.
#include "rings.hpp"

// Ready polylines, for a Border.
struct Polylines {
    const Mesh& mesh;

    int count(int edge) const { return mesh.edge_points.count(edge); }
    u64 key(Mark mark) const { return mesh.edge_points.row(mark.edge, mark.place); }
    Vec3 point(Mark mark) const { return mesh.points[key(mark)]; }
};

// The two ends of each piece of a half-edge in its face's parameters, in its own direction. The
// whole loop is unrolled, since only that tells the two sides of a seam apart.
KERNEL(1)
void trace_half_edge(int, Brep brep, Mesh mesh, int face, int half, double tolerance,
                     Span<Vec2> places) {
    const Surface surface(brep.surfaces[face]);
    const Border border(brep, face, Polylines{mesh});
    const bool is_reversed = brep.face_reversed[face];
    const int edge = brep.edge[half];
    for (const Ring& given : Rings(surface, border, is_reversed, tolerance).all) {
        const Ring ring = is_reversed ? given.reversed() : given;
        for (int i = 1; i < ring.size(); i++) {
            const int tail = ring[i - 1].id;
            const Mark piece = border.pieces[tail];
            if (tail == ring[i].id || piece.edge != edge) continue;
            const int from = piece.place + !brep.forward[half];
            const Polylines lines = {mesh};
            if (lines.key(border.marks[tail]) != lines.key({edge, from}))
                continue;  // the seam's other side
            const int from_start = brep.forward[half] ? from : lines.count(edge) - 1 - from;
            places[2 * from_start] = ring.at(i - 1), places[2 * from_start + 1] = ring.at(i);
        }
    }
}

// Measures how faces meet: the fold along each edge, and whether two faces lie on one surface.
#include "../../geometry/fitting.hpp"
#include "brep.hpp"

// The sides of triangles that run along one piece of an edge, and against it.
struct Flanks {
    int count[2], side[2];
};

KERNEL(16) void find_flanks(int face, Brep brep, Mesh mesh, Span<Flanks> flanks) {
    const Groups& lines = mesh.edge_points;
    int count = 0;
    brep.each_edge(face, [&](int edge, bool) { count += lines.count(edge); });
    Table pieces(count);
    brep.each_edge(face, [&](int edge, bool) {
        for (int at = lines.start[edge]; at + 1 < lines.start[edge + 1]; at++)
            pieces.entry(link_key(lines.rows[at], lines.rows[at + 1]), at);
    });
    for (int i = 0; i < mesh.face_triangles.count(face); i++)
        for (int k = 0; k < 3; k++) {
            const int side = 3 * mesh.face_triangles.row(face, i) + k, tail = mesh.corners[side];
            const int piece = pieces.find(link_key(tail, mesh.corners[next_side(side)]));
            if (piece == NONE) continue;
            const bool is_against = tail != lines.rows[piece];
            if (!atomic_add(flanks[piece].count[is_against], 1))
                flanks[piece].side[is_against] = side;
        }
}

// The largest angle between the normals on an edge's two sides. It is infinite unless two
// triangles run along the edge in opposite directions.
KERNEL(256) void measure_folds(int edge, Mesh mesh, Span<const Flanks> flanks, Span<double> folds) {
    const auto normal = [&](int side) { return mesh.normal(side / 3, side % 3); };
    double largest = -1;
    for (int at = mesh.edge_points.start[edge]; at + 1 < mesh.edge_points.start[edge + 1]; at++) {
        const Flanks& own = flanks[at];
        if (own.count[0] + own.count[1] != 2) continue;
        if (own.count[0] != 1) largest = INFINITE;
        for (int hand = 0; hand < 2 && own.count[0] == 1; hand++)
            largest = max(largest, angle_between(normal(own.side[hand]),
                                                 normal(next_side(own.side[1 - hand]))));
    }
    folds[edge] = largest < 0 ? INFINITE : largest;
}

constexpr int FACE_SAMPLES = 36;  // which overdetermine a cyclide's 14 terms

KERNEL(4)
void sample_faces(int index, Packed surfaces, Mesh mesh, Span<const int> faces, double tolerance,
                  Span<Oriented> samples) {
    const int face = faces[index], count = mesh.face_triangles.count(face);
    const Surface surface(surfaces[face]);
    Foot foot = {};
    // Each lies elsewhere in its triangle, since a face may have only one or two.
    for (int i = 1, n = 0; i < 9; i++)
        for (int j = 1; i + j < 10; j++, n++) {
            const int t = mesh.face_triangles.row(face, i64(n) * count / FACE_SAMPLES);
            const Vec3 point =
                (mesh.corner(t, 0) * i + mesh.corner(t, 1) * j + mesh.corner(t, 2) * (10 - i - j)) *
                0.1;
            Oriented& sample = samples[i64(index) * FACE_SAMPLES + n];
            sample = {point, unit(mesh.area_vector(t))};
            if (surface.form == Form::ABSENT) continue;
            if (n && surface.is_patch()) foot = surface.descend(point, foot.uv, tolerance / 8);
            if (!n || !surface.is_patch() || foot.miss > tolerance)
                foot = surface.invert(point, tolerance);
            sample = {foot.at.point, surface.normal(foot.uv, foot.at)};
        }
}

// Faces that are known by points with normals, and by their surfaces if they have any.
struct Sampled {
    Packed surfaces;
    Span<const int> start;
    Span<const Oriented> samples;
    Span<const bool> is_flat;

    Form form(int own) const { return surfaces[own].form; }

    // Whether a face's surface, untrimmed, passes through the whole of another face.
    bool holds(int own, int other, double slack) const {
        if (form(own) == Form::ABSENT) return false;
        const Surface surface(surfaces[own]);
        Box box;
        for (int i = start[other]; i < start[other + 1]; i++) box.add(samples[i].point);
        const double reach = slack * box.diagonal();
        for (int i = start[other]; i < start[other + 1]; i++) {
            const Foot foot = surface.invert(samples[i].point, reach);
            if (foot.miss > reach ||
                !are_parallel(surface.normal(foot.uv, foot.at), samples[i].normal))
                return false;
        }
        return true;
    }
};

KERNEL(4)
void compare_surfaces(int pair, Sampled all, Span<const int> pairs, double slack,
                      Span<bool> are_one) {
    const int a = pairs[2 * pair], b = pairs[2 * pair + 1];
    if (all.form(a) < Form::PATCH && all.form(b) < Form::PATCH) {
        are_one[pair] = all.form(a) == all.form(b) && all.holds(a, b, slack);
    } else if (all.is_flat[a] || all.is_flat[b]) {
        // A fit would be too lenient: a large flat face and a tiny fillet lie near one surface.
        are_one[pair] = all.is_flat[a] ? all.holds(a, b, slack) : all.holds(b, a, slack);
    } else {
        // Files often hold the halves of a bore as two splines, neither of which covers the other.
        List<Oriented> both;
        for (int i = all.start[a]; i < all.start[a + 1]; i++) both.push(all.samples[i]);
        for (int i = all.start[b]; i < all.start[b + 1]; i++) both.push(all.samples[i]);
        are_one[pair] =
            on_one_cyclide(both, slack) || all.holds(a, b, slack) || all.holds(b, a, slack);
    }
}

// Measures faces by their triangles, and points against exact geometry.
#include "../../geometry/fitting.hpp"
#include "brep.hpp"

struct FaceMeasures {
    double area;
    double sag;     // how far the face strays from its triangles, by its normals
    double volume;  // of the cone from its `apex`
    u64 rim;        // a sum over its sides, which is 0 over faces that close
};

KERNEL(16)
void measure_faces(int face, Mesh mesh, Span<const Vec3> apex, Span<FaceMeasures> measures) {
    FaceMeasures sum = {};
    for (int i = 0; i < mesh.face_triangles.count(face); i++) {
        const int t = mesh.face_triangles.row(face, i);
        sum.area += length(mesh.area_vector(t)) / 2;
        if (apex.size) sum.volume += dot(mesh.corner(t, 0) - apex[face], mesh.area_vector(t)) / 6;
        double total = 0;
        for (int k = 0; k < 3; k++) {
            const int tail = mesh.corners[3 * t + k], head = mesh.corners[next_side(3 * t + k)];
            sum.rim += scrambled(pair_key(tail, head)) - scrambled(pair_key(head, tail));
            if (!mesh.normals.size) continue;
            const Vec3 a = mesh.normal(t, k), b = mesh.normal(t, (k + 1) % 3);
            // A tip has no normal, and straight sides.
            const double sag =
                dot(a, b) ? dot(b - a, mesh.points[head] - mesh.points[tail]) / 8 : 0;
            sum.sag = max(abs(sag), sum.sag), total += sag;
        }
        // The quadratic through the sides' middles has 4/9 of their sum at the triangle's own.
        sum.sag = max(abs(total) * 4 / 9, sum.sag);
    }
    measures[face] = sum;
}

// How far the points of a face lie from its surface, if that is revolved.
KERNEL(16) void measure_misses(int face, Packed surfaces, Mesh mesh, Span<double> misses) {
    if (surfaces[face].form == Form::PLANE || surfaces[face].form >= Form::PATCH) return;
    const Surface surface(surfaces[face]);
    for (int i = 0; i < mesh.face_triangles.count(face); i++)
        for (int k = 0; k < 3; k++) {
            const Vec3 point = mesh.corner(mesh.face_triangles.row(face, i), k);
            misses[face] = max(abs(surface.height_of(point, {}, 0)), misses[face]);
        }
}

// Moves each face's points onto its surface, if it has one.
KERNEL(16)
void project_points(int face, Packed surfaces, Groups rows, double near_enough, Span<Vec3> points) {
    if (!rows.count(face) || surfaces[face].form == Form::ABSENT) return;
    const Surface surface(surfaces[face]);
    for (int i = 0; i < rows.count(face); i++) {
        Vec3& point = points[rows.row(face, i)];
        point = surface.invert(point, near_enough).at.point;
    }
}

KERNEL(16)
void fit_conics(int row, Span<const Vec3> given, Span<const int> start, double tolerance,
                Span<Conic> conics) {
    List<Vec3> points;
    for (int i = start[row]; i < start[row + 1]; i++) points.push(given[i]);
    fit_conic(points, tolerance, conics[row]);
}

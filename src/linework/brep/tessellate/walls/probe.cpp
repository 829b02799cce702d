// Finds the faces that lie along each other, closer than their errors warrant, by rays.
#include "../../../geometry/box_tree.hpp"
#include "../brep.hpp"
#include "../division.hpp"

constexpr int SAGS_A_WALL = 8;  // as in tolerances.py

// Radians between a wall's two sides. Where a circle of the coarsest steps leaves its tangent by
// eight sags it has turned by 0.35, so a steeper wedge is thin for less than a step.
constexpr double WEDGE = 2 * MAX_TURN;

struct Ray {
    Vec3 start, normal;
    int face;
};

struct Hit {
    int ray, behind;
    double depth;   // between the two meshes
    bool is_alike;  // the two face the same way, so either may be the one that is behind
};

// So many from each face, spread over it by area.
KERNEL(16)
void cast_from_faces(int index, Mesh mesh, Span<const int> faces, int count, Span<Ray> rays) {
    const int face = faces[index];
    List<double> before(1, 0);
    for (int i = 0; i < mesh.face_triangles.count(face); i++)
        before.push(before.back() + length(mesh.area_vector(mesh.face_triangles.row(face, i))));
    for (int n = 0; n < count; n++) {
        const int place =
            last_at_most(before.begin(), 0, before.size() - 2, before.back() * (n + 0.5) / count);
        const int t = mesh.face_triangles.row(face, place);
        const double u = sqrt(spread_point(n).x), v = spread_point(n).y;
        const double weights[] = {1 - u, u * (1 - v), u * v};
        Ray ray = {{}, {}, face};
        for (int k = 0; k < 3; k++)
            ray.start = ray.start + mesh.corner(t, k) * weights[k],
            ray.normal = ray.normal + mesh.normal(t, k) * weights[k];
        ray.normal = unit(ray.normal);
        rays[i64(index) * count + n] = ray;
    }
}

struct Hits {
    Span<Hit> rows;
    Span<int> count;  // which may come to more than there is room for

    void add(Hit hit) const {
        if (const int row = atomic_add(count[0], 1); row < rows.size) rows[row] = hit;
    }
};

struct Probing {
    Mesh mesh;
    Span<const double> sag;  // of each face
    Span<const int> shell;
    Groups part_faces, part_rays;
    Span<const Ray> rays;

    // A wall's far side faces away. Only another shell can lie behind a face and face with it.
    bool may_hit(const Ray& ray, int face, double lowest_cosine, double highest_cosine) const {
        return lowest_cosine < -cos(WEDGE) ||
               (highest_cosine > cos(WEDGE) && shell[ray.face] != shell[face]);
    }

    void test(int number, int face, int triangle, Vec3 facing, const Hits& hits) const {
        const Ray& ray = rays[number];
        const double cosine = dot(ray.normal, facing);
        if (!may_hit(ray, face, cosine, cosine)) return;
        Vec3 spokes[3];
        for (int k = 0; k < 3; k++) spokes[k] = mesh.corner(triangle, k) - ray.start;
        double weights[3], total = 0, depth = 0;
        for (int k = 0; k < 3; k++)
            total += weights[k] = dot(cross(spokes[(k + 1) % 3], spokes[(k + 2) % 3]), ray.normal);
        for (int k = 0; k < 3; k++) {
            if (!(weights[k] / total >= 0)) return;
            depth -= weights[k] / total * dot(spokes[k], ray.normal);
        }
        const double errors = sag[ray.face] + sag[face], worst = max(sag[ray.face], sag[face]);
        if (!(abs(depth) < SAGS_A_WALL * worst + errors && (cosine > 0 || depth > -errors))) return;
        hits.add({number, face, depth, cosine > 0});
    }
};

// The rays of a part are few beside its triangles, so they are what is put in a tree.
KERNEL(1) void probe_parts(int part, Probing all, Hits hits) {
    const Mesh& mesh = all.mesh;
    List<BoxTree::Item> items;
    for (int i = 0; i < all.part_rays.count(part); i++) {
        const int number = all.part_rays.row(part, i);
        const Ray& ray = all.rays[number];
        items.push(
            {Box{ray.start, ray.start}.widened((SAGS_A_WALL + 1) * all.sag[ray.face]), number});
    }
    if (items.is_empty()) return;
    const BoxTree tree(moved(items));
    for (int i = 0; i < all.part_faces.count(part); i++) {
        const int face = all.part_faces.row(part, i), count = mesh.face_triangles.count(face);
        List<Box> boxes(count);
        List<Vec3> facings;
        Box whole_face, ways;
        for (int n = 0; n < count; n++) {
            const int t = mesh.face_triangles.row(face, n);
            for (int k = 0; k < 3; k++) boxes[n].add(mesh.corner(t, k));
            whole_face.add(boxes[n] = boxes[n].widened((SAGS_A_WALL + 1) * all.sag[face]));
            facings.push(unit(mesh.normal(t, 0) + mesh.normal(t, 1) + mesh.normal(t, 2))),
                ways.add(facings.back());
        }
        List<BoxTree::Item> near;
        tree.overlaps(whole_face, [&](const BoxTree::Item& item) {
            const Ray& ray = all.rays[item.number];
            const Vec3 n = ray.normal, half = (ways.high - ways.low) * 0.5;
            const double middle = dot(n, ways.low + half),
                         reach = dot({abs(n.x), abs(n.y), abs(n.z)}, half);
            // Two flat faces have no errors to compare.
            if (all.sag[face] + all.sag[ray.face] > 0 &&
                all.may_hit(ray, face, middle - reach, middle + reach))
                near.push(item);
        });
        if (near.is_empty()) continue;
        const BoxTree own(moved(near));
        for (int n = 0; n < count; n++)
            own.overlaps(boxes[n], [&](const BoxTree::Item& item) {
                all.test(item.number, face, mesh.face_triangles.row(face, n), facings[n], hits);
            });
    }
}

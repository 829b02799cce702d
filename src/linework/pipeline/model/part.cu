// Measures a part's triangles, once, on the host.
#include "model.cuh"

struct Mesh {
    Span<const Vec3> points;
    Span<const Triangle> triangles;
    Span<const Patch> patches;
    Span<const Surface> surfaces;

    INLINE Vec3 corner(int triangle, int i) const { return points[triangles[triangle].point[i]]; }
    INLINE Float3 normal(int corner) const { return patches[corner / 3].normal[corner % 3]; }
};

// Calls visit(corner) for the other corners at the same point that smooth sides lead to.
template <class Visit> INLINE void around(const Mesh& mesh, int start, Visit visit) {
    for (int corner = start;;) {
        const int twin = mesh.patches[corner / 3].twin[corner % 3];
        if (twin == NONE) break;
        corner = twin - twin % 3 + after(twin % 3);
        if (corner == start) return;
        visit(corner);
    }
    for (int corner = start;;) {
        corner = mesh.patches[corner / 3].twin[before(corner % 3)];
        if (corner == NONE) return;
        visit(corner);
    }
}

// Gives all corners of a smooth fan the same bits, so that a silhouette crosses from face to face
// without a gap. A flat face's normal wins, since it is exact.
KERNEL(1024)
void weld_normals(int corner, const Mesh& mesh, Span<const Face> faces, Span<Float3> welded) {
    const auto is_flat = [&](int at) { return faces[mesh.triangles[at / 3].face].is_flat; };
    int winner = corner;
    bool is_tip = false;
    if (!is_flat(corner)) {
        const Vec3 own = widen(mesh.normal(corner));
        around(mesh, corner, [&](int other) {
            is_tip |= dot(own, widen(mesh.normal(other))) < TIP_COSINE;
            const int lead = is_flat(other) - is_flat(winner);
            if (lead > 0 || (lead == 0 && other < winner)) winner = other;
        });
    }
    welded[corner] = is_tip ? Float3{0, 0, 0} : mesh.normal(winner);
}

// How far the true surface stands outside the triangle (x) and lies inside it (y). That is greatest
// at a corner, in the middle of a side, or at the centre.
KERNEL(1024) void measure_sag(int triangle, const Mesh& mesh, Span<Vec2> sags) {
    const Surface& surface = mesh.surfaces[mesh.triangles[triangle].face];
    const Float3* normal = mesh.patches[triangle].normal;
    double high = 0, low = 0, sum = 0;
    const auto include = [&](double sag) { high = max(high, sag), low = min(low, sag); };
    Vec3 centre = {0, 0, 0};
    for (int i = 0; i < 3; i++) {
        const Vec3 a = mesh.corner(triangle, i), b = mesh.corner(triangle, after(i));
        centre = centre + a * (1.0 / 3);
        if (surface.is_revolved()) {
            include(-surface.foot(a).height), include(-surface.foot(lerp(a, b, 0.5)).height);
        } else if (surface.profile == FLAT_PROFILE) {
            const double height = dot(a - surface.origin, surface.axis);
            include(height), include(-height);
        } else {
            const double sag = sagitta(a, b, widen(normal[i]), widen(normal[after(i)]));
            include(sag), include(-PARABOLA_ERROR * sag), sum += sag;
        }
    }
    include(surface.is_revolved() ? -surface.foot(centre).height : sum * 4 / 9);
    sags[triangle] = {high, -low};
}

// Calls visit(point, normal) for all that can put a silhouette on a leaf's triangles.
template <class Visit> INLINE void each_turning(const Mesh& mesh, Span<const Face> faces,
                                                const Leaf& leaf, bool is_smooth, Visit visit) {
    for (int triangle = leaf.first; triangle < leaf.first + leaf.count; triangle++) {
        if (faces[mesh.triangles[triangle].face].is_flat) continue;
        const Patch& patch = mesh.patches[triangle];
        for (int i = 0; i < 3; i++) {
            const Vec3 point = mesh.corner(triangle, i);
            visit(point, widen(patch.normal[i]));
            if (!is_smooth && patch.twin[i] != NONE)
                visit(point, widen(mesh.normal(patch.twin[i])));
        }
    }
}

KERNEL(256)
void bound_normals(int row, const Mesh& mesh, Span<const Face> faces, bool is_smooth,
                   Span<Leaf> leaves) {
    Vec3 centre = {0, 0, 0}, axis = {0, 0, 0};
    int count = 0;
    each_turning(mesh, faces, leaves[row], is_smooth, [&](Vec3 point, Vec3 normal) {
        centre = centre + point, axis = axis + normal, count++;
    });
    centre = centre * (1.0 / max(count, 1)), axis = axis * (1.0 / max(count, 1));
    double radius = 0, spread = 0;
    each_turning(mesh, faces, leaves[row], is_smooth, [&](Vec3 point, Vec3 normal) {
        radius = max(radius, squared(point - centre));
        spread = max(spread, squared(normal - axis));
    });
    leaves[row].cone = {narrow(axis), count ? float(sqrt(spread)) : -1.0f, narrow(centre),
                        float(sqrt(radius))};
}

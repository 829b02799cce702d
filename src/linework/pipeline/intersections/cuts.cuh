// Where one triangle cuts another, and what that says about their true faces.
#pragma once
#include "../model/model.cuh"

// Two faces pass through each other only if each reaches both into and out of the other's body, by
// more than their tessellations could explain. Otherwise they touch, or an edge lies on a face.
constexpr int PASSES_THROUGH = 15;

// Errors are estimates. This is less than GRAZING, so an edge that sinks deep enough to be hidden
// always leaves an intersection line in its place.
constexpr double ERROR_MARGIN = 1.5;

// Faces that cross at a smaller squared sine than this are too near tangent to refine in full.
constexpr double SHALLOW = 0.002;

// The shortest step that rises by both heights along both normals.
INLINE Vec3 onto_both(Vec3 normal_a, double height_a, Vec3 normal_b, double height_b) {
    const double cosine = dot(normal_a, normal_b);
    const Vec3 step =
        normal_a * (height_a - cosine * height_b) + normal_b * (height_b - cosine * height_a);
    return step * (1 / max(1 - cosine * cosine, SHALLOW));
}

struct Cut {
    Vec3 on_mesh[2];   // from start to end, along the first normal crossed with the second
    Vec3 end[2];       // the same, moved onto the true surfaces
    Float3 normal[4];  // as a Link's
    float sag;         // the greater of the two surfaces' errors
    int pair;
    int face[2];
    int triangle[2];
    int reaches;  // four bits: into and out of the other, for each of the two
};

// A triangle, with all that is known about it, in the coordinates of some body.
struct Facet {
    const Model* model;
    const Body* body;
    const Transform* to_frame;
    int row;  // of the model's triangles
    Vec3 corner[3];
    Vec3 normal;

    INLINE const Patch& patch() const { return model->patches[row]; }
    INLINE int face_number() const { return model->triangles[row].face; }
    INLINE const Face& face() const { return model->faces[body->face + face_number()]; }
    INLINE double height_of(Vec3 p) const { return dot(normal, p - corner[0]); }

    INLINE const Link* link(int side) const {
        return patch().link[side] == NONE ? nullptr
                                          : &model->links[body->link + patch().link[side]];
    }

    INLINE Vec3 corner_across(int side) const {
        const int twin = patch().twin[side];
        const Triangle& across = model->triangles[body->triangle + twin / 3];
        return to_frame->apply(model->points[body->point + across.point[before(twin % 3)]]);
    }

    // How far the true face may lie from the triangle in a direction.
    INLINE double error_toward(Vec3 direction) const {
        const double cosine = dot(normal, direction);
        double error = max(face().proud * cosine, face().recess * -cosine);
        for (int side = 0; side < 3; side++) {
            if (const Link* edge = link(side)) {
                error =
                    max(error, dot(to_frame->turn(widen(edge->bulge)), direction) + edge->doubt);
            }
        }
        return error;
    }

    struct Truth {
        Vec3 normal;
        double height;
    };

    // The true normal at p, and how far along it the true surface is.
    INLINE Truth truth_at(Vec3 p) const {
        if (!body->is_smooth || face().is_flat) return {normal, 0};
        const double area = dot(cross(corner[1] - corner[0], corner[2] - corner[0]), normal);
        double share[3];
        Vec3 normals[3], sum = {0, 0, 0};
        for (int i = 0; i < 3; i++) {
            share[i] = clamp(dot(cross(corner[after(i)] - p, corner[before(i)] - p), normal) / area,
                             0.0, 1.0);
            normals[i] = to_frame->turn(widen(patch().normal[i]));
            sum = sum + normals[i] * share[i];
        }
        double height = 0;
        for (int i = 0; i < 3; i++) {
            const int j = after(i);
            height += 4 * share[i] * share[j] *
                      sagitta(corner[i], corner[j], narrow(normals[i]), narrow(normals[j]));
        }
        return {squared(sum) > 0 ? unit(sum) : normal,
                clamp(height, -double(face().recess), double(face().proud))};
    }
};

// Where a triangle passes through the plane of another.
struct Passage {
    Vec3 end[2];
    bool is_pinned[2];  // on an edge, whose own clipping finds this very point
};

// A corner on the plane counts as outside. So a surface that only touches has no passage, and one
// that passes through along a side has it once.
INLINE bool passage(const Facet& own, const Facet& other, double touch, Passage& found) {
    double height[3];
    int inside = 0;
    for (int i = 0; i < 3; i++)
        height[i] = other.height_of(own.corner[i]), inside += height[i] < -touch;
    if (inside == 0 || inside == 3) return false;

    int count = 0;
    for (int side = 0; side < 3; side++) {
        const int next = after(side);
        const bool is_on_plane = abs(height[side]) <= touch && abs(height[next]) <= touch;
        if (is_on_plane && own.patch().twin[side] == NONE) return false;  // an edge, drawn already
        if ((height[side] < -touch) == (height[next] < -touch)) continue;
        const int in = height[side] < -touch ? side : next, out = side + next - in;
        const double s = height[out] <= touch ? 1.0 : height[in] / (height[in] - height[out]);
        found.end[count] = lerp(own.corner[in], own.corner[out], s);
        found.is_pinned[count++] = own.link(side);
    }
    return true;
}

// Two bits: whether `own` truly reaches into and out of the body of `other`. Only the part of it
// that lies over the other triangle counts, since a curved face soon leaves that one's plane.
INLINE int reaches(const Facet& own, const Facet& other, double touch) {
    Vec3 polygon[6];
    int count = 3;
    for (int i = 0; i < 3; i++) polygon[i] = own.corner[i];
    for (int side = 0; side < 3 && !other.face().is_flat; side++) {
        const Vec3 inward = cross(other.normal, other.corner[after(side)] - other.corner[side]);
        Vec3 kept[6];
        int kept_count = 0;
        for (int i = 0; i < count; i++) {
            const Vec3 a = polygon[i], b = polygon[i + 1 < count ? i + 1 : 0];
            const double at_a = dot(a - other.corner[side], inward),
                         at_b = dot(b - other.corner[side], inward);
            if (at_a >= 0 && kept_count < 6) kept[kept_count++] = a;
            if (at_a * at_b < 0 && kept_count < 6)
                kept[kept_count++] = lerp(a, b, at_a / (at_a - at_b));
        }
        for (count = 0; count < kept_count; count++) polygon[count] = kept[count];
    }
    double low = 0, high = 0;
    for (int i = 0; i < count; i++) {
        low = min(low, other.height_of(polygon[i])), high = max(high, other.height_of(polygon[i]));
    }
    const Face& face = other.face();
    // Where it goes through exactly at a smooth side, the triangle across that side shows the rest.
    for (int side = 0; side < 3; side++) {
        const double height = max(abs(other.height_of(own.corner[side])),
                                  abs(other.height_of(own.corner[after(side)])));
        if (height > touch || own.patch().twin[side] == NONE) continue;
        const double beyond = other.height_of(own.corner_across(side));
        low = min(low, beyond), high = max(high, beyond);
    }
    const bool into = -low > touch + ERROR_MARGIN * (face.recess + own.error_toward(other.normal));
    const bool out_of =
        high > touch + ERROR_MARGIN * (face.proud + own.error_toward(other.normal * -1));
    return into | out_of << 1;
}

// A straight cut beside a side of the mesh leaves too little of its triangles to reach anywhere.
// But faces that cross steeply, for a long way and clear of their edges, go on past each other.
INLINE bool crosses_in_the_open(const Facet& a, const Facet& b, const Cut& cut, double touch) {
    constexpr double STEEP = 0.25;  // a squared sine: twice the turn from one triangle to the next
    if (squared(cross(a.normal, b.normal)) < STEEP) return false;
    const Vec3 middle = lerp(cut.on_mesh[0], cut.on_mesh[1], 0.5);
    double width = 0;  // of the curved triangles; a corner that only touches cuts less than that
    for (int hand = 0; hand < 2; hand++) {
        const Facet& own = hand ? b : a;
        double shortest = INFINITE;
        for (int side = 0; side < 3; side++) {
            const Vec3 p = own.corner[side], q = own.corner[after(side)];
            shortest = min(shortest, length(q - p));
            const double room = length(middle - lerp(p, q, closest(p, q, middle)));
            if (own.link(side) && room <= 8 * (cut.sag + touch)) return false;
        }
        if (!own.face().is_flat) width = max(width, shortest);
    }
    return cut.sag > 0 && length(cut.on_mesh[1] - cut.on_mesh[0]) > width / 2;
}

INLINE bool cut_of(const Facet& a, const Facet& b, double touch, Cut& cut) {
    Passage through[2];
    if (!passage(a, b, touch, through[0]) || !passage(b, a, touch, through[1])) return false;
    const Vec3 heading = cross(a.normal, b.normal);
    for (Passage& one : through) {
        if (dot(one.end[1] - one.end[0], heading) >= 0) continue;
        swap(one.end[0], one.end[1]), swap(one.is_pinned[0], one.is_pinned[1]);
    }
    bool is_pinned[2];
    for (int end = 0; end < 2; end++) {
        const Vec3 gap = through[1].end[end] - through[0].end[end];
        const int inner = (dot(gap, heading) > 0) == (end == 0);
        cut.on_mesh[end] = through[inner].end[end];
        is_pinned[end] = through[inner].is_pinned[end] ||
                         (through[1 - inner].is_pinned[end] && length(gap) <= touch);
    }
    if (dot(cut.on_mesh[1] - cut.on_mesh[0], heading) <= 0) return false;

    for (int end = 0; end < 2; end++) {
        const Facet::Truth p = a.truth_at(cut.on_mesh[end]), q = b.truth_at(cut.on_mesh[end]);
        const Vec3 shift = onto_both(p.normal, p.height, q.normal, q.height);
        cut.end[end] = is_pinned[end] ? cut.on_mesh[end] : cut.on_mesh[end] + shift;
        cut.normal[end] = narrow(p.normal), cut.normal[2 + end] = narrow(q.normal);
    }
    cut.sag = max(max(a.face().proud, a.face().recess), max(b.face().proud, b.face().recess));
    cut.face[0] = a.face_number(), cut.face[1] = b.face_number();
    cut.triangle[0] = a.row, cut.triangle[1] = b.row;
    cut.reaches = reaches(a, b, touch) | reaches(b, a, touch) << 2;
    if (crosses_in_the_open(a, b, cut, touch)) cut.reaches = PASSES_THROUGH;
    return true;
}

// Where one triangle cuts another, and what that says about their true faces.
#pragma once
#include "meeting.cuh"

// Two faces pass through each other only if each reaches both into and out of the other's body, by
// more than their tessellations could explain. Otherwise they touch, or an edge lies on a face.
constexpr int PASSES_THROUGH = 15;

// A cut that is no mere contact: it is clear of the faces' edges, and the faces are not one
// surface.
constexpr int IS_IN_THE_OPEN = 16;

// The sine below which two true normals are those of one surface. Normals interpolated over a step
// of 0.25 rad can be off by half its square.
constexpr double PARALLEL = 0.031;

// Errors are estimates. This is less than GRAZING, so an edge that sinks deep enough to be hidden
// always leaves an intersection line in its place.
constexpr double ERROR_MARGIN = 1.5;

struct Cut {
    Vec3 on_mesh[2];   // from start to end, along the first normal crossed with the second
    Vec3 end[2];       // the same, moved onto the true surfaces
    Float3 normal[4];  // as a Link's
    float sag[2];      // the errors of the two surfaces
    int pair;
    int face[2];
    int triangle[2];
    int reaches;  // four bits: into and out of the other, for each of the two; and IS_IN_THE_OPEN
};

// A triangle, with all that is known about it, in the coordinates of some body.
struct PlacedTriangle {
    const FlatModel* model;
    const Body* body;
    const Transform* to_frame;
    int row;  // of the model's triangles
    Vec3 corner[3];
    Vec3 normal;

    INLINE const Patch& patch() const { return model->patches[row]; }
    INLINE int face_number() const { return model->triangles[row].face; }
    INLINE const Face& face() const { return model->faces[body->face + face_number()]; }
    INLINE bool is_faceted() const { return !body->is_smooth || face().is_flat; }
    INLINE double sag() const {
        return is_faceted() ? 0.0f : max(face().error_outside, face().error_inside);
    }
    // A face that is flat only within the tolerance has slivers, whose planes lie any way.
    INLINE bool is_rough(double touch) const {
        return face().is_flat && max(face().error_outside, face().error_inside) > touch;
    }
    // Where the triangle is the truth, that is its own plane.
    INLINE Surface surface() const {
        if (is_faceted()) return {corner[0], normal, 0, 0, FLAT_PROFILE, 1};
        return model->surfaces[body->face + face_number()].moved(*to_frame);
    }
    INLINE double height_of(Vec3 p) const { return dot(normal, p - corner[0]); }

    INLINE const Link* link(int side) const {
        return patch().link[side] == NONE ? nullptr
                                          : &model->links[body->link + patch().link[side]];
    }

    INLINE bool has_edge(int side) const { return link(side) && link(side)->kind != SEAM; }

    INLINE Vec3 corner_across(int side) const {
        const int twin = patch().twin[side];
        const Triangle& across = model->triangles[body->triangle + twin / 3];
        return to_frame->apply(model->points[body->point + across.point[before(twin % 3)]]);
    }

    // Calls visit(a, b) for the steps of edges on this triangle and on its neighbours.
    template <class Visit> INLINE void each_edge_near(Visit visit) const {
        for (int near = -1; near < 3; near++) {
            if (near >= 0 && (patch().twin[near] == NONE || has_edge(near))) continue;
            const int other = near < 0 ? row : body->triangle + patch().twin[near] / 3;
            const auto point = [&](int i) {
                return to_frame->apply(
                    model->points[body->point + model->triangles[other].point[i]]);
            };
            for (int side = 0; side < 3; side++) {
                const int number = model->patches[other].link[side];
                if (number != NONE && model->links[body->link + number].kind != SEAM)
                    visit(point(side), point(after(side)));
            }
        }
    }
    INLINE double distance_to_edges(Vec3 p) const {
        double least = INFINITE;
        each_edge_near(
            [&](Vec3 a, Vec3 b) { least = min(least, length(p - lerp(a, b, closest(a, b, p)))); });
        return least;
    }
    // Whether the way from p to q leaves the face by more than its error.
    CALLED bool is_left_between(Vec3 p, Vec3 q) const {
        const double slack = face().error;
        bool is_left = false;
        each_edge_near([&](Vec3 a, Vec3 b) {
            const Vec3 inward = unit(cross(normal, b - a));
            is_left |= dot(q - a, inward) < -slack && dot(p - a, inward) >= -slack;
        });
        return is_left;
    }

    // How far the true face may lie from the triangle in a direction.
    INLINE double error_toward(Vec3 direction) const {
        const double cosine = dot(normal, direction);
        double error = max(face().error_outside * cosine, face().error_inside * -cosine);
        for (int side = 0; side < 3; side++) {
            if (const Link* edge = link(side)) {
                error = max(error,
                            dot(to_frame->turn(widen(edge->curve.bulge)), direction) + edge->error);
            }
        }
        return error;
    }

    // On the true surface, near p.
    INLINE Foot foot(Vec3 p) const {
        if (const Surface exact = surface(); exact.profile != UNKNOWN_PROFILE) return exact.foot(p);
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
            height +=
                4 * share[i] * share[j] * sagitta(corner[i], corner[j], normals[i], normals[j]);
        }
        const Vec3 outward = squared(sum) > 0 ? unit(sum) : normal;
        height = height_of(p) -
                 clamp(height, -double(face().error_inside), double(face().error_outside));
        return {p - outward * height, outward, height};
    }
};

INLINE PlacedTriangle place_triangle(const FlatModel& model, const Body& body,
                                     const Transform& to_frame, int row) {
    PlacedTriangle triangle = {&model, &body, &to_frame, row};
    for (int i = 0; i < 3; i++) {
        triangle.corner[i] =
            to_frame.apply(model.points[body.point + model.triangles[row].point[i]]);
    }
    return triangle;
}

INLINE void find_normal(PlacedTriangle& triangle) {
    triangle.normal = unit(
        cross(triangle.corner[1] - triangle.corner[0], triangle.corner[2] - triangle.corner[0]));
}

// Where a triangle passes through the plane of another.
struct Passage {
    Vec3 end[2];
    const Link* edge[2];  // that each end lies on, if the face ends there
};

// A corner on the plane counts as outside. So a surface that only touches has no passage, and one
// that passes through along a side has it once.
INLINE bool passage(const PlacedTriangle& own, const PlacedTriangle& other, double touch,
                    Passage& found) {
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
        const Link* edge = own.link(side);
        found.edge[count++] = edge && edge->face[0] != edge->face[1] ? edge : nullptr;
    }
    return true;
}

// Whether a mesh goes through the plane of another triangle just along one of its own sides.
// Then that plane leaves the triangle there, but cuts the mesh all the same.
INLINE bool passes_along(const PlacedTriangle& own, int side, const PlacedTriangle& other,
                         double touch) {
    const auto level = [&](Vec3 p) { return sign(other.height_of(p), touch); };
    return own.patch().twin[side] != NONE && !level(own.corner[side]) &&
           !level(own.corner[after(side)]) &&
           level(own.corner[before(side)]) * level(own.corner_across(side)) < 0;
}

// Two bits: whether `own` truly reaches into and out of the body of `other`. Only the part of it
// that lies over the other triangle counts, since a curved face soon leaves that one's plane.
CALLED int reaches(const PlacedTriangle& own, const PlacedTriangle& other, double touch) {
    Vec3 polygon[6];
    int count = 3;
    for (int i = 0; i < 3; i++) polygon[i] = own.corner[i];
    for (int side = 0; side < 3 && !other.face().is_flat; side++) {
        if (passes_along(other, side, own, touch)) continue;
        const Vec3 inward = cross(other.normal, other.corner[after(side)] - other.corner[side]);
        Vec3 kept[6];
        int kept_count = 0;
        for (int i = 0; i < count; i++) {
            const Vec3 a = polygon[i], b = polygon[i + 1 < count ? i + 1 : 0];
            const double at_a = dot(a - other.corner[side], inward);
            const double at_b = dot(b - other.corner[side], inward);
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
    const bool into =
        -low > touch + ERROR_MARGIN * (face.error_inside + own.error_toward(other.normal));
    const bool out_of =
        high > touch + ERROR_MARGIN * (face.error_outside + own.error_toward(other.normal * -1));
    return into | out_of << 1;
}

// The four bits of PASSES_THROUGH. A plane can run beside a whole row of a mesh's sides, so that
// all the triangles that it cuts are shallow. Their neighbours then show how far the face goes on.
// Not so within one body, where a fillet that runs out on a plane pokes through it by its error.
CALLED int reaches_of_pair(const PlacedTriangle& a, const PlacedTriangle& b, double touch) {
    int found = reaches(a, b, touch) | reaches(b, a, touch) << 2;
    if (a.body == b.body || a.is_rough(touch) || b.is_rough(touch)) return found;
    for (int hand = 0; hand < 2; hand++) {
        const PlacedTriangle &own = hand ? b : a, &plane = hand ? a : b;
        if (!plane.face().is_flat || !own.face().error) continue;
        for (int side = 0; side < 3 && found != PASSES_THROUGH; side++) {
            if (own.patch().twin[side] == NONE || own.has_edge(side)) continue;
            PlacedTriangle next = place_triangle(*own.model, *own.body, *own.to_frame,
                                                 own.body->triangle + own.patch().twin[side] / 3);
            find_normal(next);
            found |= reaches(next, plane, touch) << 2 * hand;
            found |= reaches(plane, next, touch) << 2 * (1 - hand);
        }
    }
    return found;
}

// A straight cut beside a side of the mesh leaves too little of its triangles to reach anywhere.
// But faces that cross steeply, for a long way and clear of their edges, go on past each other.
INLINE bool is_long_and_steep(const PlacedTriangle& a, const PlacedTriangle& b, const Cut& cut) {
    constexpr double STEEP = 0.25;  // a squared sine: twice the turn from one triangle to the next
    double width = 0;  // of the curved triangles; a corner that only touches cuts less than that
    for (int hand = 0; hand < 2; hand++) {
        const PlacedTriangle& own = hand ? b : a;
        double shortest = INFINITE;
        for (int side = 0; side < 3; side++)
            shortest = min(shortest, length(own.corner[after(side)] - own.corner[side]));
        if (own.sag()) width = max(width, shortest);
    }
    return width > 0 && squared(cross(a.normal, b.normal)) >= STEEP &&
           length(cut.on_mesh[1] - cut.on_mesh[0]) > width / 2;
}

// Where a true edge passes through the other's true face, near the point p of its chord. A step is
// held to half the edge's, since the two may only graze.
INLINE Vec3 piercing(const Curve& edge, const PlacedTriangle& other, Vec3 p) {
    const double first = closest(edge.end[0], edge.end[1], p);
    double best = first, least = INFINITE;
    for (double s = first, step = 0; step < NEWTON_STEPS; step++) {
        const Foot foot = other.foot(edge.at(s));
        if (abs(foot.height) < least) least = abs(foot.height), best = s;
        const double rise =
            dot(foot.normal, edge.end[1] - edge.end[0] + widen(edge.bulge) * (4 - 8 * s));
        if (!rise) break;
        s = clamp(s - foot.height / rise, max(first - 0.5, -0.5), min(first + 0.5, 1.5));
    }
    return edge.at(edge.is_straight() ? clamp(best, 0.0, 1.0) : best);
}

// The point of the true intersection line that an end of a cut stands for. `edge` is the one of
// `own` that it lies on, if any. Where the faces graze, the surfaces may meet only beyond one of
// them. Then the point stays where it is, within the errors of both.
INLINE Vec3 true_end(const PlacedTriangle& own, const PlacedTriangle& other, Vec3 p,
                     const Link* edge, double touch) {
    const double errors = own.sag() + other.sag();
    if (!errors && !(edge && edge->is_curved)) return p;
    const Meeting meeting = {{own.surface(), other.surface()}};
    Vec3 found, unmoved;
    const bool is_tangent = meeting.is_exact() && meeting.has_tangency_near(p, errors, found);
    if (edge) {
        const Curve curve = edge->curve.moved(*own.to_frame);
        const Vec3 nearest = curve.at(is_tangent ? fraction_beside(curve, found) : 0.0);
        const bool is_near = is_tangent && length(nearest - found) <= errors;
        const Vec3 on_edge = is_near ? nearest : piercing(curve, other, p);
        // An edge that passes through a point of tangency only touches there. A few steps away, its
        // chords may still pierce the other's triangles.
        if (is_near || !is_tangent || abs(other.foot(on_edge).height) <= touch ||
            own.is_left_between(p, found))
            found = on_edge;
        unmoved = curve.at(closest(curve.end[0], curve.end[1], p));
    } else {
        if (!is_tangent)
            found = meeting.is_exact() ? meeting.settled(p, errors)
                                       : p + onto_both(own.foot(p), other.foot(p));
        unmoved = lerp(own.foot(p).at, other.foot(p).at, 0.5);
    }
    return other.is_left_between(p, found) || (!edge && own.is_left_between(p, found)) ? unmoved
                                                                                       : found;
}

CALLED bool cut_of(const PlacedTriangle& a, const PlacedTriangle& b, double touch, Cut& cut) {
    Passage through[2];
    if (!passage(a, b, touch, through[0]) || !passage(b, a, touch, through[1])) return false;
    const Vec3 heading = cross(a.normal, b.normal);
    for (Passage& one : through) {
        if (dot(one.end[1] - one.end[0], heading) >= 0) continue;
        swap(one.end[0], one.end[1]), swap(one.edge[0], one.edge[1]);
    }
    int owner[2];  // of the edge at each end, or of the side if there is none
    for (int end = 0; end < 2; end++) {
        const Vec3 gap = through[1].end[end] - through[0].end[end];
        const int inner = (dot(gap, heading) > 0) == (end == 0);
        cut.on_mesh[end] = through[inner].end[end];
        owner[end] = length(gap) <= touch ? !through[0].edge[end] : inner;
    }
    if (dot(cut.on_mesh[1] - cut.on_mesh[0], heading) <= 0) return false;

    double sine = 0;
    for (int end = 0; end < 2; end++) {
        cut.end[end] = true_end(owner[end] ? b : a, owner[end] ? a : b, cut.on_mesh[end],
                                through[owner[end]].edge[end], touch);
        const Vec3 p = a.foot(cut.end[end]).normal, q = b.foot(cut.end[end]).normal;
        cut.normal[end] = narrow(p), cut.normal[2 + end] = narrow(q);
        sine = max(sine, length(cross(p, q)));
    }
    cut.sag[0] = float(a.sag()), cut.sag[1] = float(b.sag());
    cut.face[0] = a.face_number(), cut.face[1] = b.face_number();
    cut.triangle[0] = a.row, cut.triangle[1] = b.row;
    cut.reaches = reaches_of_pair(a, b, touch);
    const Vec3 middle = lerp(cut.on_mesh[0], cut.on_mesh[1], 0.5);
    const double room = min(a.distance_to_edges(middle), b.distance_to_edges(middle));
    const double errors = a.face().error + b.face().error + touch;
    if (sine > PARALLEL && room > GRAZING * errors) cut.reaches |= IS_IN_THE_OPEN;
    if (room > 4 * GRAZING * errors && is_long_and_steep(a, b, cut)) cut.reaches |= PASSES_THROUGH;
    return true;
}

// One frame's camera, and the model as it is seen from there.
//
// Camera space has x and y along the page and z toward the eye. A spot is a point after the
// perspective division: x and y on the page, and as z a depth that is linear on the page and
// greater for what is nearer. A parallel view is a perspective whose eye is at infinity.
#pragma once
#include "page_tree.cuh"

struct View {
    Vec3 axes[3];
    Vec3 origin;         // of camera space, in the world
    double closeness;    // 1 / the eye's z; 0 in a parallel view
    double near_weight;  // the weight of points on the near plane
    Vec2 window[2];      // the lowest and the highest corner
    int has_window;

    // See tolerances.py.
    double diagonal;
    double touch;
    double merge;
    double tolerance;
    float margin;
    double distortion;  // the most by which a step in space is longer or shorter between spots

    double scale;  // a drawing's xy is the page's, times scale, plus offset
    Vec2 offset;

    INLINE double weight(Vec3 p) const { return 1 - closeness * p.z; }
    INLINE double weight_at(double depth) const {
        return closeness ? 1 / (1 + closeness * depth) : 1;
    }
    INLINE Vec3 spot(Vec3 p) const { return closeness ? p * (1 / weight(p)) : p; }
    INLINE Vec3 toward_eye(Vec3 p) const { return {-closeness * p.x, -closeness * p.y, weight(p)}; }

    INLINE Vec3 world_vector(Vec3 v) const { return axes[0] * v.x + axes[1] * v.y + axes[2] * v.z; }
    INLINE Vec3 world_point(Vec3 spot) const {
        return world_vector(spot * weight_at(spot.z)) + origin;
    }
    INLINE Vec2 on_page(Vec2 drawn) const { return (drawn - offset) * (1 / scale); }
    INLINE Vec2 drawn(Vec2 page) const { return page * scale + offset; }

    // The fraction of a segment in space that the fraction u of its picture shows.
    INLINE double in_space(Vec3 from, Vec3 to, double u) const {
        if (!closeness) return u;
        const double start = 1 + closeness * from.z, end = 1 + closeness * to.z;
        return u * end / ((1 - u) * start + u * end);
    }

    // Cuts off what lies before the near plane, as fractions. False if nothing is left.
    INLINE bool beyond_near_plane(Vec3 a, Vec3 b, double& from, double& to) const {
        const double at_a = weight(a) - near_weight, at_b = weight(b) - near_weight;
        from = at_a < 0 ? at_a / (at_a - at_b) : 0.0;
        to = at_b < 0 ? at_a / (at_a - at_b) : 1.0;
        return at_a >= 0 || at_b >= 0;
    }
};

struct Pose {
    Transform to_camera;
    Vec3 eye;      // toward the eye, from the body's origin and in its coordinates
    int is_solid;  // closed, and wholly beyond the near plane: its back faces cannot be seen

    INLINE Vec3 toward_eye(const View& view, Vec3 p) const { return eye - p * view.closeness; }
};

// The z of a spot before the near plane is FAR_OFF.
struct SeenPoint {
    Vec3 at;
    Float3 spot;
};

struct LeafPlace {
    int body;
    int leaf;
    int slot;
};

// The spots of a leaf's triangles, by corner.
struct SeenLeaf {
    Lanes x[3];
    Lanes y[3];
    Lanes z[3];
    u32 tested;   // the lanes that can hide something
    u32 unbound;  // those that cross the near plane, and so have no spots to test
    int body;
    int first;  // row of the model's triangles
};

struct Scenery {
    Model model;
    View view;
    Span<const Pose> poses;
    Span<const SeenPoint> points;
    Span<const SeenLeaf> leaves;
    Span<const Node> nodes;

    INLINE const Face& face(int body, int number) const {
        return model.faces[model.bodies[body].face + number];
    }
    INLINE void corners(int body, const Triangle& triangle, Vec3* at) const {
        const int first = model.bodies[body].seen_point;
        for (int i = 0; i < 3; i++) at[i] = points[first + triangle.point[i]].at;
    }
};

// One frame's camera, and the model as it is seen from there.
//
// Camera space has x and y along the page and z toward the eye. A spot is a point after the
// perspective division: x and y on the page, and as z a depth that is linear on the page and
// greater for what is nearer. A parallel view is a perspective whose eye is at infinity.
#pragma once
#include "bvh.cuh"

struct View {
    Vec3 axes[3];
    Vec3 origin;         // of camera space, in the world
    double closeness;    // 1 / the eye's z; 0 in a parallel view
    double near_weight;  // the weight of points on the near plane
    Vec2 window[2];      // the lowest and the highest corner
    int has_window;

    // These are worked out in project.py.
    double diagonal;
    double extent;  // no spot of the model is farther from the origin
    double merge;
    float margin;       // of the tests in 32-bit floats
    double distortion;  // the most by which a step in space is longer or shorter between spots

    double scale;  // a drawing's xy is the page's, times scale, plus offset
    Vec2 offset;

    INLINE double weight(Vec3 p) const { return 1 - closeness * p.z; }
    INLINE double weight_at(double depth) const {
        return closeness ? 1 / (1 + closeness * depth) : 1;
    }
    INLINE Vec3 spot(Vec3 p) const { return closeness ? p * (1 / weight(p)) : p; }
    // The most by which a small step at a spot is longer on the page than in space.
    INLINE double enlargement(Vec3 spot) const {
        if (!closeness) return 1;
        return (1 + closeness * spot.z) * sqrt(1 + closeness * closeness * squared(xy(spot)));
    }
    INLINE Vec3 toward_eye(Vec3 p) const { return {-closeness * p.x, -closeness * p.y, weight(p)}; }

    INLINE Vec3 world_vector(Vec3 v) const { return axes[0] * v.x + axes[1] * v.y + axes[2] * v.z; }
    INLINE Vec3 world_point(Vec3 spot) const {
        return world_vector(spot * weight_at(spot.z)) + origin;
    }
    INLINE Vec2 drawn(Vec2 page) const { return page * scale + offset; }

    // The fraction of a segment in space that the fraction u of its picture shows.
    INLINE double in_space(Vec3 from, Vec3 to, double u) const {
        if (!closeness) return u;
        const double start = 1 + closeness * from.z, end = 1 + closeness * to.z;
        return u * end / ((1 - u) * start + u * end);
    }

    // The window's sides are left, bottom, right and top.
    INLINE double border(int side) const {
        return side % 2 ? window[side / 2].y : window[side / 2].x;
    }
    // How far within one side a point is. With its weight it is in camera space, and else a spot.
    INLINE double depth_in_window(int side, Vec3 p, double its_weight = 1) const {
        return ((side % 2 ? p.y : p.x) - border(side) * its_weight) * (side < 2 ? 1 : -1);
    }
    // Whether all that is within `pad` of a segment lies beyond one side of the window. The pad is
    // doubled for curves, whose pictures are fitted anew on the page.
    INLINE bool misses_window(Vec3 a, Vec3 b, double pad) const {
        if (!has_window) return false;
        for (int side = 0; side < 4; side++) {
            const auto depth = [&](Vec3 p) {
                return depth_in_window(side, p, weight(p)) + merge * weight(p);
            };
            if (max(depth(a), depth(b)) < -2 * pad * (1 + closeness * (abs(border(side)) + merge)))
                return true;
        }
        return false;
    }

    INLINE bool nears_eye(Vec3 a, Vec3 b) const {
        return closeness && min(weight(a), weight(b)) < near_weight;
    }
    // Cuts off the eye's side of the near plane, as fractions. False if nothing is left.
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

struct LeafPlace {
    int body;
    int leaf;
    int slot;  // in the tree, as FAN * node + lane
};

// The spots of a leaf's triangles, by corner.
struct SeenLeaf {
    Lanes x[3];
    Lanes y[3];
    Lanes z[3];
    u32 tested;   // the lanes that can hide something
    u32 unbound;  // those that cross the near plane, and so have no spots to test
    u32 flat;     // those of flat faces
    int body;
    int first;    // row of the model's triangles
    float error;  // the greatest of its faces'
    float touch;  // how far behind its triangles a line still lies on them
    int plane;    // the flat face that all its triangles are of, or NONE
};

// Those lanes of a leaf that are tested in one turn.
struct Spots {
    Wide x[3], y[3], z[3];
    u32 tested, flat;
};

// Joins the masks that test(spots) gives in each turn.
template <class Test> INLINE auto sift(const SeenLeaf& leaf, Test test) {
    return in_turns([&](int first) {
        const auto at = [&](const Lanes& lanes) { return wide_at(lanes, first); };
        const auto own = [&](u32 mask) { return mask >> first & ((1 << WIDE_LANES) - 1); };
        return test(Spots{{at(leaf.x[0]), at(leaf.x[1]), at(leaf.x[2])},
                          {at(leaf.y[0]), at(leaf.y[1]), at(leaf.y[2])},
                          {at(leaf.z[0]), at(leaf.z[1]), at(leaf.z[2])},
                          own(leaf.tested),
                          own(leaf.flat)});
    });
}

// Over the three corners.
template <class T> INLINE T least(const T* three) { return min(min(three[0], three[1]), three[2]); }
template <class T> INLINE T most(const T* three) { return max(max(three[0], three[1]), three[2]); }

// How far an interval lies from zero; negative if it holds zero.
INLINE Wide gap_to_zero(const Wide& low, const Wide& high) { return max(low, -high); }

struct ProjectedModel {
    FlatModel model;
    View view;
    Span<const Pose> poses;
    Span<const Vec3> points;  // in camera space
    Span<const SeenLeaf> leaves;
    Span<const Node> nodes;

    INLINE const Face& face(int body, int number) const {
        return model.faces[model.bodies[body].face + number];
    }
    INLINE const Surface& surface(int body, int number) const {
        return model.surfaces[model.bodies[body].face + number];
    }
    INLINE double merge(int body) const { return min(view.merge, model.bodies[body].merge); }
    INLINE void corners(int body, const Triangle& triangle, Vec3* at) const {
        const int first = model.bodies[body].seen_point;
        for (int i = 0; i < 3; i++) at[i] = points[first + triangle.point[i]];
    }
};

// The flattened model: what no camera changes.
//
// A part is geometry in its own coordinates, and a body is a part placed rigidly. Rows within a
// part count from the part's first, which each of its bodies knows.
#pragma once
#include "../vector.cuh"

// These three mirror drawing/arrays.py.
enum Kind { SECTION, SHARP, BOUNDARY, WIRE, SILHOUETTE, INTERSECTION, TANGENT };
enum Event {
    CORNER,
    FACE_INTERSECTION,
    OCCLUSION,
    NEAR_PLANE,
    WINDOW,
    CROSSING,
    JUNCTION,
    LINE_END,
    LOOP
};
enum LineType { EDGE_LINE, SILHOUETTE_LINE, INTERSECTION_LINE };

constexpr int NONE = -1;

struct Name {
    int body;
    int type;
    int number;
    int other_body;
    int other_face;
};

// Negative, zero or positive, as a sorts before, with or after b.
INLINE int compare(const Name& a, const Name& b) {
    if (a.body != b.body) return a.body - b.body;
    if (a.type != b.type) return a.type - b.type;
    if (a.number != b.number) return a.number - b.number;
    if (a.other_body != b.other_body) return a.other_body - b.other_body;
    return a.other_face - b.other_face;
}

struct Face {
    float proud;   // mm that the true surface may stand outside the triangles
    float recess;  // mm that it may lie inside them
    float error;   // the greater of the two, or of how far its edges lie from their links
    int is_flat;
    int is_cap;
};

struct Triangle {
    int point[3];
    int face;
};

// What the search for silhouettes and intersections needs to know of a triangle.
struct Patch {
    Float3 normal[3];  // true, at each corner; equal across smooth sides; zero at a cone's tip
    int twin[3];       // 3 * triangle + side, across each side; NONE at a border or a sharp edge
    int link[3];       // along each side, or NONE
};

// One straight step of an edge or of an intersection line.
struct Link {
    Vec3 end[2];
    double t[2];       // the stretch of its line that it covers
    Float3 normal[4];  // of the left face at each end, then of the right face
    Float3 bulge;      // from its middle to the middle of the true curve
    float doubt;       // mm that the true curve may lie from there, in any direction
    float error;       // mm, the greatest of its own error and its faces'
    int number;        // of its edge
    int face[2];
    int vertex[2];  // NONE where its line goes on
    int kind;
    int is_curved;
    int is_concave;
};

// A link of an intersection line, in the coordinates of the body `frame`.
struct CutLink {
    Link link;
    Name name;
    int frame;
};

// Bounds on the normals and points of a leaf, to skip it in the search for silhouettes.
struct Cone {
    Float3 axis;
    float spread;  // no normal lies farther from the axis; negative if the leaf has no silhouette
    Float3 centre;
    float radius;
};

struct Leaf {
    int first;
    int count;
    Cone cone;
};

// A node of a tree in space. A child is a branch, or ~leaf. An unused lane has an empty box.
struct Branch {
    Lanes low[3];
    Lanes high[3];
    int child[FAN];
    int first[FAN];
    int count[FAN];
    int depth;
};

struct Body {
    int point;  // the first rows of its part
    int triangle;
    int face;
    int edge;
    int link;
    int leaf;
    int branch;
    int seen_point;  // the first of its own projected points
    int is_closed;
    int is_smooth;  // its normals are those of true surfaces, not of its triangles
    double radius;  // of a ball about its origin that holds it
};

struct VertexPair {
    int vertex[2];
};

struct Model {
    Span<const Body> bodies;
    Span<const Vec3> points;
    Span<const Triangle> triangles;
    Span<const Patch> patches;
    Span<const Face> faces;
    Span<const VertexPair> edges;
    Span<const Link> links;
    Span<const Leaf> leaves;
    Span<const Branch> branches;
};

// A few consecutive rows of one body: the work of one thread.
struct Run {
    int body;
    int first;
    int count;
};

// The true surface, taken as a parabola that meets the normals at a and b, stands this far outside
// the middle of the chord.
INLINE double sagitta(Vec3 a, Vec3 b, Float3 normal_a, Float3 normal_b) {
    const Vec3 from = widen(normal_a), to = widen(normal_b);
    return squared(from) > 0 && squared(to) > 0 ? dot(to - from, b - a) / 8 : 0.0;
}

// The point of a link's true curve at the fraction s.
INLINE Vec3 on_curve(const Link& link, double s) {
    return lerp(link.end[0], link.end[1], s) + widen(link.bulge) * (4 * s * (1 - s));
}

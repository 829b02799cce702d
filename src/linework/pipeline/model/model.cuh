// The flattened model: what no camera changes.
//
// A part is geometry in its own coordinates, and a body is a part placed rigidly. Rows within a
// part count from the part's first, which each of its bodies knows.
#pragma once
#include "../tolerances.cuh"
#include "curve.cuh"
#include "surface.cuh"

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

// Errors are in mm.
struct Face {
    float error_outside;  // how far the true surface may stand outside the triangles
    float error_inside;   // how far it may lie inside them
    float error;          // the greater of the two, or of how far its edges lie from their chords
    float allowance;      // how far its silhouette may give way to a line that it runs along
    int region;           // the first of the faces that seams join it to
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

// A link of this kind is drawn only where it is part of an outline.
constexpr int SEAM = TANGENT + 1;

// One step of an edge or of an intersection line.
struct Link {
    Curve curve;
    double t[2];       // the stretch of its line that it covers
    Float3 normal[4];  // of the left face at each end, then of the right face; zero without a face
    float error;       // mm that the true line may lie from `curve`
    float mesh_error;  // mm that the triangles beside it may lie from the true faces and line
    float allowance;   // mm that it may give way to a line that it runs along
    int number;        // of its edge
    int face[2];
    int surface[2];  // for each face, the one on whose exact surface silhouettes end here, or NONE
    int vertex[2];   // NONE where its line goes on
    int kind;
    bool is_curved;
    bool is_concave;
};

// A few consecutive links of one edge. All of them lie within `radius` of the segment.
struct Bundle {
    Vec3 end[2];
    float radius;
    float error;  // the greatest of theirs
    int first;
    int count;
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
    float error;  // the greatest of its faces'
    u32 flat;     // a bit for each triangle of a flat face
    Cone cone;
};

// What lies across the sides of a leaf's triangles, sharp or smooth.
struct Adjacency {
    int across[3 * FAN];  // at FAN * side + lane: FAN * leaf + lane, or NONE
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
    int bundle;
    int leaf;
    int branch;
    int seen_point;  // the first of its own projected points
    int seen_leaf;   // and leaves
    float error;     // the greatest of its faces'
    int is_solid;    // closed, and nowhere inside out
    int is_smooth;   // its normals are those of true surfaces, not of its triangles
    double radius;   // of a ball about its origin that holds it
    double merge;    // mm; lines that are farther apart are never one, however large the scene
};

struct VertexPair {
    int vertex[2];
};

struct FlatModel {
    Span<const Body> bodies;
    Span<const Vec3> points;
    Span<const Triangle> triangles;
    Span<const Patch> patches;
    Span<const Face> faces;
    Span<const Surface> surfaces;  // beside `faces`
    Span<const VertexPair> edges;
    Span<const Link> links;
    Span<const Bundle> bundles;
    Span<const Leaf> leaves;
    Span<const Adjacency> adjacency;  // beside `leaves`
    Span<const Branch> branches;
    float most_error;  // of any face
};

// A few consecutive rows of one body: the work of one thread.
struct Run {
    int body;
    int first;
    int count;
};

// A B-rep and a tessellation, as the kernels read them, and the points around a face.
#pragma once

#include "../../geometry/surfaces.hpp"

// Lists of lists: list n has the rows from start[n] to start[n + 1].
struct Groups {
    Span<const int> start, rows;

    int count(int group) const { return start[group + 1] - start[group]; }
    int row(int group, int place) const { return rows[start[group] + place]; }
};

struct Brep {
    Packed curves, surfaces;
    Span<const Vec2> spans;
    Span<const bool> face_reversed;
    Groups face_loops;  // a half-edge of each
    Span<const int> next, edge;
    Span<const bool> forward;

    template <class Visit> void walk(int first, Visit visit) const {
        for (int half = first, steps = 0; steps < next.size; steps++) {
            visit(edge[half], forward[half]);
            if ((half = next[half]) == first) return;
        }
    }
    template <class Visit> void each_edge(int face, Visit visit) const {
        for (int loop = 0; loop < face_loops.count(face); loop++)
            walk(face_loops.row(face, loop), visit);
    }
};

struct Mesh {
    Span<const Vec3> points;
    Span<const int> corners;
    Span<const Float3> normals;  // at each corner; none if the triangles are the truth
    Groups face_triangles, edge_points;

    Vec3 corner(int triangle, int k) const { return points[corners[3 * triangle + k]]; }
    Vec3 area_vector(int t) const {
        return cross(corner(t, 1) - corner(t, 0), corner(t, 2) - corner(t, 0));
    }
    Vec3 normal(int t, int k) const {
        return normals.size ? widen(normals[3 * t + k]) : unit(area_vector(t));
    }
};

INLINE int next_side(int side) { return side % 3 == 2 ? side - 2 : side + 1; }
INLINE int previous_side(int side) { return side % 3 == 0 ? side + 2 : side - 1; }

// A point of an edge's polyline, or the step that starts there.
struct Mark {
    int edge, place;
};

// The points around a face's loops, numbered loop after loop.
struct Border {
    List<Vec3> points;
    List<int> start = List<int>(1, 0);  // of each loop
    List<int> next;
    List<int> first_visit;     // a seam passes its points twice
    List<Mark> marks, pieces;  // the piece leads to the next point; its edge is NONE over a gap

    // `edges` gives each edge's count of points, and each point's place and a key that names it.
    template <class Edges> Border(const Brep& brep, int face, const Edges& edges) {
        List<u64> keys;
        for (int loop = 0; loop < brep.face_loops.count(face); loop++) {
            const int first = start.back();
            brep.walk(brep.face_loops.row(face, loop), [&](int edge, bool is_forward) {
                for (int i = 0, count = edges.count(edge); i < count; i++) {
                    const Mark mark = {edge, is_forward ? i : count - 1 - i};
                    if (keys.size() == first || keys.back() != edges.key(mark)) {
                        keys.push(edges.key(mark)), points.push(edges.point(mark));
                        marks.push(mark), pieces.push({NONE, 0});
                    }
                    if (i + 1 < count) pieces.back() = {edge, mark.place - !is_forward};
                }
            });
            int end = keys.size();
            if (end > first && keys[end - 1] == keys[first]) end--;
            if (end < first + 2) end = first;
            keys.resize(end), points.resize(end), marks.resize(end), pieces.resize(end);
            for (int i = first; i < end; i++) next.push(i + 1 < end ? i + 1 : first);
            if (end > first) start.push(end);
        }
        Table seen(size());
        for (int i = 0; i < size(); i++) first_visit.push(seen.entry(keys[i], i));
    }

    int size() const { return points.size(); }
    int loop_count() const { return start.size() - 1; }

    // The piece of an edge that joins two points, if there is one.
    Mark piece_between(int a, int b) const {
        if (max(a, b) >= size()) return {NONE, 0};
        return next[a] == b ? pieces[a] : next[b] == a ? pieces[b] : Mark{NONE, 0};
    }

    Vec3 area_vector() const {
        Vec3 sum = {};
        for (int i = 0; i < size(); i++)
            sum = sum + cross(points[i] - points[0], points[next[i]] - points[0]);
        return sum;
    }
    double perimeter() const {
        double sum = 0;
        for (int i = 0; i < size(); i++) sum += length(points[next[i]] - points[i]);
        return sum;
    }
};

// Why a face has no triangles. mesher.py has the words.
enum class Failure {
    NONE,
    NO_AREA,
    NO_SURFACE,
    NO_LOOPS,
    OFF_SURFACE,
    CROSSING,
    NO_BAND,
    OPEN,
    UNPAIRED,
    NO_WAY,
    NO_ROOM
};

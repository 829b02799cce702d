// Meshes a B-rep: divides each edge once, as finely as it and its faces need, then fills each face.
//
// The work is held between launches in a Mesher, whose address Python keeps.
#include "../../geometry/fitting.hpp"
#include "face.hpp"

// What is to be meshed. A tolerance of 0 leaves an edge's polyline as it is, and a face bare.
struct Task {
    Brep brep;
    Span<const Vec3> points;
    Groups edge_points;  // of an edge that is divided anew, only the ends count
    Span<const double> edge_tolerance, face_tolerance;
    Span<Room> room;
};

struct Demand {
    Mark piece;
    double parts;
};

class Mesher {
public:
    struct Edge {
        Division division;
        List<Vec3> inner;
        bool has_changed;
    };
    struct Face {
        Chart chart;
        int steps;  // around the surface's axis
        List<Demand> demands;
        List<Mark> marks;
        FaceMesh mesh;
    };
    Task task;
    List<Edge> edges;
    List<Face> faces;

    bool is_divided(int edge) const { return !edges[edge].division.t.is_empty(); }
    bool descends(int edge) const {
        return edges[edge].division.curve.form != Form::LINE &&
               task.brep.spans[edge].x > task.brep.spans[edge].y;
    }
    // The step of its division that a piece of an edge is.
    int step_of(Mark piece) const {
        return descends(piece.edge) ? count(piece.edge) - 2 - piece.place : piece.place;
    }

    int count(int edge) const {
        return is_divided(edge) ? edges[edge].inner.size() + 2 : task.edge_points.count(edge);
    }
    int old_row(Mark mark) const {
        const Groups& old = task.edge_points;
        if (!is_divided(mark.edge) || !mark.place) return old.row(mark.edge, mark.place);
        return mark.place == count(mark.edge) - 1 ? old.row(mark.edge, old.count(mark.edge) - 1)
                                                  : NONE;
    }
    u64 key(Mark mark) const {
        return old_row(mark) == NONE ? pair_key(mark.edge + 1, mark.place) : old_row(mark);
    }
    Vec3 point(Mark mark) const {
        return old_row(mark) == NONE ? edges[mark.edge].inner[mark.place - 1]
                                     : task.points[old_row(mark)];
    }

    void place_points(int edge) {
        Edge& own = edges[edge];
        own.inner.resize(0), own.has_changed = true;
        for (int i = 1; i + 1 < own.division.t.size(); i++)
            own.inner.push(own.division.curve.at(own.division.t[i]));
        if (descends(edge)) own.inner.reverse();
    }
};

struct Handle {
    Span<u64> address;

    Mesher& operator*() const { return *reinterpret_cast<Mesher*>(address[0]); }
};

KERNEL(1) void open_mesher(int, Handle handle, Task task) {
    handle.address[0] = reinterpret_cast<u64>(__builtin_calloc(1, sizeof(Mesher)));
    (*handle).task = task;
    (*handle).edges.resize(task.edge_tolerance.size),
        (*handle).faces.resize(task.face_tolerance.size);
}

KERNEL(1) void close_mesher(int, Handle handle) {
    (*handle).~Mesher();
    __builtin_free(&*handle);
}

KERNEL(64) void divide_edges(int edge, Handle handle) {
    Mesher& mesher = *handle;
    const Task& task = mesher.task;
    const int count = task.edge_points.count(edge);
    if (!task.edge_tolerance[edge] || !count || task.room[0].is_spent()) return;
    Curve curve(task.brep.curves[edge]);
    Vec2 span = task.brep.spans[edge];
    if (curve.form == Form::LINE || curve.form == Form::ABSENT)
        curve = Curve(mesher.point({edge, 0}), mesher.point({edge, count - 1})), span = {0, 1};
    Division& division = mesher.edges[edge].division;
    division = Division(curve, min(span.x, span.y), max(span.x, span.y), task.edge_tolerance[edge],
                        task.room[0]);
    if (division.curve.form == Form::LINE && span.x > span.y)
        division.curve = Curve(division.curve.at(1), division.curve.at(0));
    if (division.is_curved) task.room[0].claim(division.t.size());
    mesher.place_points(edge);
}

// No piece of a face's border may be longer than one step of its chart.
KERNEL(4) void ask_faces(int face, Handle handle) {
    Mesher& mesher = *handle;
    const Task& task = mesher.task;
    const double tolerance = task.face_tolerance[face];
    const Form form = task.brep.surfaces[face].form;
    if (!tolerance || form == Form::PLANE || form == Form::ABSENT || task.room[0].is_spent())
        return;
    Surface surface(task.brep.surfaces[face]);
    const Border border(task.brep, face, mesher);
    turn_clear_of_poles(surface, border);
    const Rings rings(surface, border, task.brep.face_reversed[face], tolerance);
    if (rings.is_astray) return;
    Chart chart(surface, rings.all, tolerance, 0, task.room[0]);
    if (task.room[0].is_spent()) return;

    Mesher::Face& own = mesher.faces[face];
    for (const Ring& given : rings.all) {
        const Ring ring = chart.place(given);
        for (int i = 1; i < ring.size(); i++) {
            const double parts = chart.steps(ring.at(i - 1), ring.at(i));
            int tail = ring[i - 1].id, head = ring[i].id;
            if (task.brep.face_reversed[face]) swap(tail, head);
            const Mark piece = border.pieces[tail];
            if (parts > STRETCH && tail != head && piece.edge != NONE &&
                mesher.is_divided(piece.edge))
                own.demands.push({piece, parts});
        }
    }
    task.room[0].claim(2 * chart.cells(rings.all));
    if (surface.is_patch()) own.chart = moved(chart);
    else own.steps = whole(chart.u.period());
}

// Gives the circles around one face the same steps, so that its strips run straight.
inline void align_parallels(Mesher& mesher) {
    // Sine of the angle within which a circle's axis is that of its face. Files round to five
    // digits.
    constexpr double COAXIAL = 1e-4;
    // A face takes the steps of an edge whose tolerance is finer by less: at most twice its own.
    // Finer steps around would multiply the rows of a face that bends both ways.
    constexpr double UNEQUAL = 4;
    const Task& task = mesher.task;
    List<int> group, steps;  // union-find over the edges
    for (const Mesher::Edge& edge : mesher.edges)
        group.push(group.size()), steps.push(edge.division.steps);
    const auto root = [&](int edge) {
        while (group[edge] != edge) edge = group[edge] = group[group[edge]];
        return edge;
    };
    List<int> parallel(mesher.faces.size(), NONE);
    for (int face = 0; face < mesher.faces.size(); face++) {
        if (!mesher.faces[face].steps || task.brep.surfaces[face].form == Form::SPHERE) continue;
        const Vec3 axis = Surface(task.brep.surfaces[face]).z_axis;
        task.brep.each_edge(face, [&](int edge, bool) {
            const Curve& curve = mesher.edges[edge].division.curve;
            if (curve.form != Form::CIRCLE ||
                task.face_tolerance[face] >= UNEQUAL * task.edge_tolerance[edge])
                return;
            if (length(cross(unit(cross(curve.x_axis, curve.y_axis)), axis)) >= COAXIAL) return;
            if (parallel[face] == NONE) parallel[face] = edge;
            const int a = root(parallel[face]), b = root(edge);
            group[b] = a, steps[a] = max(steps[a], steps[b]);
        });
    }
    for (int face = 0; face < parallel.size(); face++)
        if (parallel[face] != NONE) mesher.faces[face].steps = steps[root(parallel[face])];
    for (int edge = 0; edge < group.size(); edge++)
        if (Division& division = mesher.edges[edge].division; division.steps != steps[root(edge)])
            division.set_steps(steps[root(edge)]), mesher.place_points(edge);
}

KERNEL(1) void serve_faces(int, Handle handle) {
    Mesher& mesher = *handle;
    List<List<double>> wanted(mesher.edges.size());
    for (const Mesher::Face& face : mesher.faces)
        for (const Demand& demand : face.demands) {
            List<double>& parts = wanted[demand.piece.edge];
            parts.resize(mesher.count(demand.piece.edge) - 1, 1);
            parts[mesher.step_of(demand.piece)] =
                max(parts[mesher.step_of(demand.piece)], demand.parts);
        }
    for (int edge = 0; edge < wanted.size(); edge++)
        if (!wanted[edge].is_empty())
            mesher.edges[edge].division.obey(wanted[edge]), mesher.place_points(edge);
    align_parallels(mesher);
}

KERNEL(2) void fill_faces(int index, Handle handle, Span<const int> pending) {
    Mesher& mesher = *handle;
    const Task& task = mesher.task;
    const int face = pending[index];
    if (task.room[0].is_spent()) return;
    Mesher::Face& own = mesher.faces[face];
    Surface surface(task.brep.surfaces[face]);
    Border border(task.brep, face, mesher);
    FaceMesher work(surface, border, task.brep.face_reversed[face], task.face_tolerance[face],
                    own.chart, own.steps, task.room[0]);
    own.mesh = moved(work.mesh), own.marks = moved(border.marks);
    if (!surface.is_patch()) own.chart = Chart();
}

// Chords may cross where the true edges only come close. Of two that do, the one that sags more
// is halved: where edges are tangent, halving both would leave them crossed. Marks the faces that
// must be filled again.
KERNEL(1) void part_chords(int, Handle handle, Span<bool> is_pending) {
    Mesher& mesher = *handle;
    const Task& task = mesher.task;
    const auto sag = [&](Mark piece) {
        if (piece.edge == NONE || !mesher.is_divided(piece.edge)) return 0.0;
        return mesher.edges[piece.edge].division.sag(mesher.step_of(piece)) /
               task.edge_tolerance[piece.edge];
    };
    constexpr double STRAIGHT = 1e-6;  // of the tolerance
    List<List<bool>> is_coarse(mesher.edges.size());
    for (const Mesher::Face& face : mesher.faces)
        for (const Clash& clash : face.mesh.clashes) {
            const Mark piece = sag(clash.one) > sag(clash.other) ? clash.one : clash.other;
            if (sag(piece) < STRAIGHT) continue;
            is_coarse[piece.edge].resize(mesher.count(piece.edge) - 1);
            is_coarse[piece.edge][mesher.step_of(piece)] = true;
        }
    for (int edge = 0; edge < is_coarse.size(); edge++) {
        mesher.edges[edge].has_changed = false;
        if (is_coarse[edge].is_empty()) continue;
        mesher.edges[edge].division.halve_where([&](int step) { return is_coarse[edge][step]; });
        mesher.place_points(edge);
    }
    for (int face = 0; face < is_pending.size; face++)
        task.brep.each_edge(face, [&](int edge, bool) {
            is_pending[face] |= mesher.edges[edge].has_changed && task.face_tolerance[face] > 0;
        });
}

// How much each edge and face adds or, once summed, where that goes.
struct Layout {
    Span<int> edge_rows, edge_points, face_points, face_triangles;
};

KERNEL(1) void count_mesh(int, Handle handle, Layout counts, Span<Verdict> verdicts) {
    const Mesher& mesher = *handle;
    for (int edge = 0; edge < mesher.edges.size(); edge++)
        counts.edge_rows[edge] = mesher.count(edge),
        counts.edge_points[edge] = mesher.edges[edge].inner.size();
    for (int face = 0; face < mesher.faces.size(); face++) {
        const FaceMesh& mesh = mesher.faces[face].mesh;
        counts.face_points[face] = mesh.points.size(),
        counts.face_triangles[face] = mesh.triangles.size() / 3;
        verdicts[face] = mesh.verdict;
    }
}

INLINE int row_of(const Mesher& mesher, const Layout& first, Mark mark) {
    const int old = mesher.old_row(mark);
    return old == NONE ? first.edge_points[mark.edge] + mark.place - 1 : old;
}

KERNEL(64)
void write_edges(int edge, Handle handle, Layout first, Span<Vec3> points, Span<int> rows) {
    const Mesher& mesher = *handle;
    for (int place = 0; place < mesher.count(edge); place++) {
        const int row = rows[first.edge_rows[edge] + place] = row_of(mesher, first, {edge, place});
        if (row >= mesher.task.points.size) points[row] = mesher.point({edge, place});
    }
}

KERNEL(64)
void describe_edges(int index, Handle handle, Span<const int> edges, Span<bool> is_curved,
                    Span<Conic> conics) {
    const Mesher& mesher = *handle;
    const int edge = edges[index];
    const Division& division = mesher.edges[edge].division;
    const Curve& curve = division.curve;
    if (!(is_curved[edge] = division.is_curved)) return;
    if (curve.is_conic()) {
        conics[edge] = {curve.origin, curve.x_axis, curve.y_axis};
        return;
    }
    List<Vec3> samples;
    const int count = max(SIZE_SAMPLES, division.t.size()) - 1;
    for (int i = 0; i <= count; i++)
        samples.push(curve.at(lerp(division.t[0], division.t.back(), double(i) / count)));
    fit_conic(samples, RECOGNISED * mesher.task.edge_tolerance[edge], conics[edge]);
}

KERNEL(16)
void write_faces(int face, Handle handle, Layout first, Span<Vec3> points, Span<int> corners,
                 Span<Float3> normals) {
    const Mesher& mesher = *handle;
    Mesher::Face& own = mesher.faces[face];
    for (int i = 0; i < own.mesh.points.size(); i++)
        points[first.face_points[face] + i] = own.mesh.points[i];
    for (Corner& corner : own.mesh.corners) {
        const int beyond = corner.id - own.marks.size();
        corner.id = beyond < 0 ? row_of(mesher, first, own.marks[corner.id])
                               : first.face_points[face] + beyond;
    }
    int at = 3 * first.face_triangles[face];
    for (int row : own.mesh.triangles)
        corners[at] = own.mesh.corners[row].id, normals[at++] = own.mesh.corners[row].normal;
    own = Mesher::Face();
}

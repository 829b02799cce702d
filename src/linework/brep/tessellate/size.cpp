// The size of an assembly, nearly, before it has any triangles.
#include "face.hpp"

struct Placement {
    Vec3 rows[3];
    Vec3 shift;

    Vec3 operator()(Vec3 p) const {
        return Vec3{dot(rows[0], p), dot(rows[1], p), dot(rows[2], p)} + shift;
    }
    Box operator()(const Box& box) const {
        Box all;
        for (int i = 0; i < 8 && !box.is_empty(); i++)
            all.add((*this)(Vec3{(i & 1 ? box.high : box.low).x, (i & 2 ? box.high : box.low).y,
                                 (i & 4 ? box.high : box.low).z}));
        return all;
    }
};

struct Skeleton {
    Brep brep;
    Span<const Vec3> points;
    Span<const int> edge_vertices;

    Vec3 end(int edge, int which) const { return points[edge_vertices[2 * edge + which]]; }

    template <class Visit> void sample(int edge, Visit visit) const {
        visit(end(edge, 0)), visit(end(edge, 1));
        const Curve curve(brep.curves[edge]);
        if (curve.form == Form::LINE || curve.form == Form::ABSENT) return;
        const Vec2 span = brep.spans[edge];
        for (int i = 1; i + 1 < SIZE_SAMPLES; i++)
            visit(curve.at(lerp(span.x, span.y, i / (SIZE_SAMPLES - 1.0))));
    }
};

// The edges of one face, divided on their own, for a Border.
class RoughEdges {
public:
    RoughEdges(const Skeleton& skeleton, int face, double tolerance, Room& room)
        : skeleton(skeleton), numbers(count_edges(skeleton, face)) {
        skeleton.brep.each_edge(face, [&](int edge, bool) {
            if (numbers.entry(edge, lines.size()) < lines.size()) return;
            const Vec2 span = skeleton.brep.spans[edge];
            const Division division(Curve(skeleton.brep.curves[edge]), min(span.x, span.y),
                                    max(span.x, span.y), tolerance, room);
            List<Vec3> line;
            for (double t : division.t) line.push(division.curve.at(t));
            if (span.x > span.y) line.reverse();
            line[0] = skeleton.end(edge, 0), line.back() = skeleton.end(edge, 1);
            lines.push(moved(line));
        });
    }

    int count(int edge) const { return lines[numbers.find(edge)].size(); }
    Vec3 point(Mark mark) const { return lines[numbers.find(mark.edge)][mark.place]; }
    u64 key(Mark mark) const {
        if (mark.place && mark.place < count(mark.edge) - 1)
            return pair_key(mark.edge + 1, mark.place);
        return skeleton.edge_vertices[2 * mark.edge + (mark.place > 0)];
    }

private:
    const Skeleton& skeleton;
    Table numbers;
    List<List<Vec3>> lines;

    static int count_edges(const Skeleton& skeleton, int face) {
        int count = 0;
        skeleton.brep.each_edge(face, [&](int, bool) { count++; });
        return count;
    }
};

// Items are the edges, and then the faces. Each gets a box that is quick to find, and holds it.
// Only a face that bends both ways can reach beyond its edges.
KERNEL(256) void loose_boxes(int item, Skeleton skeleton, Span<Box> boxes) {
    const Brep& brep = skeleton.brep;
    Box box;
    if (item < brep.spans.size) {
        const Curve curve(brep.curves[item]);
        box.add(skeleton.end(item, 0)), box.add(skeleton.end(item, 1));
        if (curve.form == Form::SPLINE) box.add(curve.control.box());
        // An arc strays from its chord by less than its length.
        const double arc = curve.radius * abs(brep.spans[item].y - brep.spans[item].x);
        if (curve.is_conic())
            box = box.widened(min(arc * arc / (8 * curve.radius), 2 * curve.radius));
    } else if (const Form form = brep.surfaces[item - brep.spans.size].form;
               form >= Form::SPHERE && form != Form::ABSENT) {
        const Surface surface(brep.surfaces[item - brep.spans.size]);
        if (surface.is_patch()) box = surface.control.box();
        else
            box = Box{surface.origin, surface.origin}.widened(max(surface.radius, 0.0) +
                                                              surface.tube);
    }
    boxes[item] = box;
}

// Sets of items, and where each set is placed.
struct Placed {
    Groups part_items, placements;
    Span<const int> items;
    Span<const Placement> matrices;
};

KERNEL(1) void box_vertices(int part, Skeleton skeleton, Placed placed, Span<Box> boxes) {
    Box box;
    for (int k = 0; k < placed.placements.count(part); k++) {
        const Placement& place = placed.matrices[placed.placements.row(part, k)];
        for (int i = 0; i < placed.part_items.count(part); i++)
            if (const int edge = placed.items[placed.part_items.row(part, i)];
                edge < skeleton.brep.spans.size)
                box.add(place(skeleton.end(edge, 0))), box.add(place(skeleton.end(edge, 1)));
    }
    boxes[part] = box;
}

// The true box of all the instances of an item, if its loose box reaches beyond what is `known`.
KERNEL(16)
void box_items(int index, Skeleton skeleton, Placed placed, Span<const int> items,
               Span<const int> parts, Span<const Box> loose, Box known, Span<Room> room,
               Span<Box> boxes) {
    constexpr double SLACK = 1e-4;  // of the diagonal: not worth measuring
    constexpr double ROUGH = 2e-3;  // of a patch's size: the tolerance to which it is meshed to see
    const int item = items[index], part = parts[index], face = item - skeleton.brep.spans.size;
    const Box within = known.widened(SLACK * known.diagonal());
    List<Vec3> points;
    Box box;
    bool is_measured = false;
    for (int k = 0; k < placed.placements.count(part) && !loose[item].is_empty(); k++) {
        const Placement& place = placed.matrices[placed.placements.row(part, k)];
        const Box reach = place(loose[item]);
        if (within.meets({reach.low, reach.low}) && within.meets({reach.high, reach.high}))
            continue;
        if (!is_measured && face < 0)
            skeleton.sample(item, [&](Vec3 point) { points.push(point); });
        if (!is_measured && face >= 0) {
            Surface surface(skeleton.brep.surfaces[face]);
            const double tolerance = loose[item].diagonal() * (surface.is_patch() ? ROUGH : 1);
            const Border border(skeleton.brep, face,
                                RoughEdges(skeleton, face, tolerance, room[0]));
            Chart chart;
            points = FaceMesher(surface, border, skeleton.brep.face_reversed[face], tolerance,
                                chart, 0, room[0])
                         .mesh.points;
        }
        is_measured = true;
        for (Vec3 point : points) box.add(place(point));
    }
    boxes[index] = box;
}

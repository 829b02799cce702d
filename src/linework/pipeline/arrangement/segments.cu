// Phase 5: writes the drawing's endpoints and segments.
#include "../lines/line.cuh"
#include "../view/rays.cuh"
#include "../visibility/cells.cuh"
#include "naming.cuh"
#include "segment_walk.cuh"

struct Segment {
    double t[2];
    Name line;
    Name behind;
    int start;  // row of the points
    int kind;
    int ends[2];
    int vertices[2];
    int is_curved;
    int own_sides;
};

// What the frame's check of itself has found at a point.
enum Flaw { ENDS_IN_THE_OPEN = 1, LEFT_DISAGREES = 2, RIGHT_DISAGREES = 4 };

struct Point {
    Vec2 xy;
    Vec3 xyz;
    FaceName seen[2];  // left and right of the step that starts here
    int vertex;        // of the graph, where regions' borders part or a segment ends; else NONE
    int flaws;
};

struct Output {
    Span<Endpoint> endpoints;
    Span<Segment> segments;
    Span<Point> points;  // of the segments, and then two for each step that has no ink
};

KERNEL(256)
void write_endpoints(int vertex, const ProjectedModel& scene, Span<const CutLink> cuts,
                     const InkGraph& layer, const Output& output) {
    if (layer.first_row(ENDPOINTS, vertex + 1) == layer.first_row(ENDPOINTS, vertex)) return;
    Naming naming = {scene, cuts, layer, layer.graph, vertex};
    output.endpoints[layer.endpoint_row(vertex)] = naming.run();
}

// How far a step stands in front of the face that is seen on one side of it, and that face's depth.
INLINE double clearance(const ProjectedModel& scene, const Graph& graph, int half, FaceName& face,
                        double& depth) {
    const View& view = scene.view;
    const Vec3 spot = graph.middle(half / 2), at = spot * view.weight_at(spot.z);
    const Surface& surface = scene.surface(face.body, face.face);
    Vec3 normal, on_face;
    if (surface.profile == FLAT_PROFILE) {
        const Transform& to_camera = scene.poses[face.body].to_camera;
        normal = to_camera.turn(surface.axis), on_face = to_camera.apply(surface.origin);
        if (dot(normal, view.toward_eye(on_face)) < 0) normal = normal * -1;
    } else {
        const Traits& traits = graph.traits(half / 2);
        const Vec2 heading = graph.heading(half);
        const Vec2 p = xy(spot) + Vec2{-heading.y, heading.x} *
                                      (2 * RAY_SPREAD * traits.mesh_error + 2 * traits.merge);
        const Sight sight = look(scene, p);
        if (sight.body != face.body) return 0;
        face.face = sight.face;
        normal = sight.normal, on_face = Vec3{p.x, p.y, sight.depth} * view.weight_at(sight.depth);
        if (sight.depth > spot.z) return 0;
    }
    const double height = dot(at - on_face, normal);
    depth = spot.z - height / max(dot(normal, view.toward_eye(at)), EDGE_ON);
    return height;
}

// Which sides show the segment's own body, and which other body's face it passes in front of.
INLINE void describe_sides(const ProjectedModel& scene, const Cells& cells, int step,
                           Segment& segment) {
    const Traits& traits = cells.graph.traits(step);
    double nearest = -INFINITE;
    for (int hand = 0; hand < 2; hand++) {
        const Side label = cells.label(2 * step + hand);
        if (label.body == NONE) continue;
        if (label.body == traits.line.body || label.body == traits.line.other_body) {
            segment.own_sides |= 1 << hand;
            continue;
        }
        FaceName face = {label.body, label.face};
        const Face& behind = scene.face(face.body, face.face);
        // A line that lies on a face does not pass in front of it.
        const double slack =
            traits.merge + traits.error +
            (behind.is_flat ? behind.error_inside : GRAZING * (behind.error + traits.mesh_error));
        double depth = 0;
        if (clearance(scene, cells.graph, 2 * step + hand, face, depth) > slack && depth > nearest)
            nearest = depth, segment.behind = {face.body, 0, face.face, NONE, NONE};
    }
}

INLINE Point point_at(const View& view, const InkGraph& layer, int stop) {
    const Graph& graph = layer.graph;
    const int vertex = graph.steps[stop].vertex;
    const bool is_node =
        layer.is_endpoint(stop) || graph.arms[vertex].count() != 2 || !layer.junction(stop).degree;
    return {view.drawn(graph.at(stop)),
            view.world_point(graph.spot(stop)),
            {{NONE, NONE}, {NONE, NONE}},
            is_node ? vertex : NONE,
            0};
}

// Notes, at the point that a step of the visible graph starts from, what is on its two sides.
INLINE void note_sides(const Cells& cells, int step, Point& point) {
    for (int hand = 0; hand < 2; hand++) {
        const Side label = cells.label(2 * step + hand);
        point.seen[hand] = {label.body, label.face};
    }
}

INLINE int disagreements(const Cells& cells, int step) {
    return LEFT_DISAGREES * cells.sides[2 * step].disagrees |
           RIGHT_DISAGREES * cells.sides[2 * step + 1].disagrees;
}

// `cells` are the visible graph's, and are not read for hidden lines.
KERNEL(128)
void write_segments(int first, const ProjectedModel& scene, const InkGraph& layer,
                    const Cells& cells, const Output& output) {
    const Graph& graph = layer.graph;
    const View& view = scene.view;
    if (!graph.is_live(first)) return;
    if (!graph.has_ink(first)) {
        const int row =
            layer.first_row(POINTS, graph.stops.size) + 2 * layer.first_row(BARE_STEPS, first);
        for (int end = 0; end < 2; end++)
            output.points[row + end] = point_at(view, layer, first + end);
        note_sides(cells, first, output.points[row]);
        output.points[row].flaws = disagreements(cells, first);
        return;
    }
    if (!layer.is_endpoint(first)) return;

    const Traits& traits = graph.traits(first);
    int row = layer.first_row(POINTS, first), longest = first, last = first;
    Segment segment = {{0, 1},       traits.line,      {NONE, 0, NONE, NONE, NONE},
                       row,          traits.kind,      {},
                       {NONE, NONE}, traits.is_curved, 0};
    double most = 0;
    output.points[row] = point_at(view, layer, first);
    each_point(layer, first, [&](int step, bool is_kept) {
        Point& from = output.points[row];
        if (!layer.is_hidden) {
            if (from.vertex != NONE) note_sides(cells, step, from);
            from.flaws |= disagreements(cells, step);
        }
        const double size = squared(graph.at(step + 1) - graph.at(step));
        if (size > most) most = size, longest = step;
        last = step + 1;
        if (!is_kept) return;
        Point next = point_at(view, layer, last);
        next.seen[0] = from.seen[0], next.seen[1] = from.seen[1];
        output.points[++row] = next;
    });

    for (int end = 0; end < 2; end++) {
        const int stop = end ? last : first;
        Point& point = output.points[end ? row : segment.start];
        segment.ends[end] = layer.endpoint_row(stop);
        point.xy = output.endpoints[segment.ends[end]].xy;
        if (traits.line.type != SILHOUETTE_LINE)
            segment.t[end] = graph.piece_of(stop).t_at(view, graph.fraction(stop));
        if (!layer.is_hidden && graph.arms[graph.steps[stop].vertex].count() == 1 &&
            !may_end_in_the_open(scene, graph, 2 * stop - end) && !cells.is_sliver(stop - end))
            point.flaws |= ENDS_IN_THE_OPEN;
    }
    if (traits.line.type == EDGE_LINE) {
        const VertexPair pair =
            scene.model.edges[scene.model.bodies[traits.line.body].edge + traits.line.number];
        segment.vertices[0] = pair.vertex[0], segment.vertices[1] = pair.vertex[1];
    }
    if (!layer.is_hidden) describe_sides(scene, cells, longest, segment);
    output.segments[layer.first_row(SEGMENTS, first)] = segment;
}

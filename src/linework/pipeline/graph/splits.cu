// Joins the steps between endpoints into segments, and writes the drawing's arrays.
#include "../view/look.cuh"
#include "naming.cuh"
#include "welding.cuh"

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

struct Point {
    Vec2 xy;
    Vec3 xyz;
};

INLINE int next_step(const Graph& graph, int step) { return onward(graph, 2 * step + 1) / 2; }

// A closed line with no event on it starts at its earliest step. Only a step that is earlier than
// the one before it needs to go round and see.
KERNEL(1024) void find_loops(int piece, const Graph& graph) {
    if (graph.is_in_trouble()) return;
    const Range path = graph.paths[piece];
    for (int start = path.first; start < path.first + path.count; start++) {
        if (!graph.stops[start].has_ink || graph.meetings[start].is_end) continue;
        if (graph.is_earlier(onward(graph, 2 * start) / 2, start)) continue;
        for (int step = start; !graph.meetings[step + 1].is_end;) {
            const int next = next_step(graph, step);
            if (next == start)
                graph.meetings[start].is_loop = graph.meetings[step + 1].is_loop = true;
            if (!graph.is_earlier(start, next)) break;
            step = next;
        }
    }
}

// Calls visit(step) for each step of the segment that starts with this one. Returns its last stop.
template <class Visit> INLINE int each_step(const Graph& graph, int step, Visit visit) {
    for (;; step = next_step(graph, step)) {
        visit(step);
        if (is_endpoint(graph, step + 1)) return step + 1;
    }
}

// `visible` has no pieces unless these are hidden lines.
KERNEL(512) void count_output(int piece, const Graph& graph, const Graph& visible) {
    int endpoints = 0, segments = 0, points = 0;
    const Range path = graph.is_in_trouble() ? Range{0, 0} : graph.paths[piece];
    for (int stop = path.first; stop < path.first + path.count; stop++) {
        if (!is_endpoint(graph, stop)) continue;
        if (graph.meetings[stop].owner == stop) {
            const int shared =
                visible.tree.pieces.size ? visible_endpoint(graph, visible, stop) : NONE;
            graph.meetings[stop].endpoint = shared == NONE ? endpoints++ : ~shared;
        }
        if (!graph.stops[stop].has_ink) continue;
        segments++, points++;
        each_step(graph, stop, [&](int) { points++; });
    }
    const int size = graph.tree.pieces.size;
    graph.counts[piece] = endpoints;
    graph.counts[size + piece] = segments;
    graph.counts[2 * size + piece] = points;
}

KERNEL(3) void total_output(int table, const Graph& graph) {
    graph.tally[ENDPOINTS + table] = graph.first_output(table, graph.tree.pieces.size);
}

KERNEL(256)
void write_endpoints(int piece, const Graph& graph, const Piercings& piercings, int first_row,
                     Span<Endpoint> endpoints) {
    const Range path = graph.paths[piece];
    for (int stop = path.first; stop < path.first + path.count; stop++) {
        const Meeting& meeting = graph.meetings[stop];
        if (meeting.owner != stop || !is_endpoint(graph, stop) || meeting.endpoint < 0) continue;
        endpoints[endpoint_row(graph, stop, first_row)] = make_endpoint(graph, piercings, stop);
    }
}

// Looks to both sides of a step, just beyond where triangles and true outlines can disagree.
INLINE void look_beside(const Graph& graph, const Scenery& scenery, int step, Segment& segment) {
    const View& view = graph.view;
    const Piece& piece = graph.piece_of(step);
    const Vec3 a = graph.spot_of(step), b = graph.spot_of(step + 1), middle = lerp(a, b, 0.5);
    const Vec2 heading = unit(graph.stops[step + 1].at - graph.stops[step].at);
    double nearest = -INFINITE;
    for (int hand = 0; hand < 2; hand++) {
        const Vec2 p =
            xy(middle) + Vec2{-heading.y, heading.x} * (hand ? -piece.reach : piece.reach);
        const Sight sight = look(scenery, p);
        if (sight.body == NONE) continue;
        if (sight.body == piece.line.body || sight.body == piece.line.other_body) {
            segment.own_sides |= 1 << hand;
            continue;
        }
        // A line that lies on a face does not pass in front of it.
        const Vec3 from_face = view.world_point(middle) - view.world_point({p.x, p.y, sight.depth});
        const bool is_clear =
            dot(from_face, sight.normal) > (piece.is_curved ? piece.reach : view.merge);
        if (is_clear && sight.depth < max(a.z, b.z) && sight.depth > nearest) {
            nearest = sight.depth;
            segment.behind = {sight.body, 0, sight.face, NONE, NONE};
        }
    }
}

struct Output {
    Span<const Endpoint> endpoints;
    Span<Segment> segments;
    Span<Point> points;
    int first_endpoint;
};

KERNEL(128)
void write_segments(int piece, const Graph& graph, const Scenery& scenery, const Output& output) {
    const Range path = graph.paths[piece];
    const Piece& whole = graph.tree.pieces[piece];
    int row = graph.first_output(1, piece), point = graph.first_output(2, piece);
    for (int first = path.first; first < path.first + path.count; first++) {
        if (!graph.stops[first].has_ink || !is_endpoint(graph, first)) continue;
        Segment segment = {{0, 1},       whole.line,      {NONE, 0, NONE, NONE, NONE},
                           point,        whole.kind,      {},
                           {NONE, NONE}, whole.is_curved, 0};
        const auto add_point = [&](int stop) {
            output.points[point++] = {graph.view.drawn(graph.stops[stop].at),
                                      graph.view.world_point(graph.spot_of(stop))};
        };
        int longest = first;
        double most = 0;
        add_point(first);
        const int last = each_step(graph, first, [&](int step) {
            add_point(step + 1);
            const double size = squared(graph.stops[step + 1].at - graph.stops[step].at);
            if (size > most) most = size, longest = step;
        });
        segment.ends[0] = endpoint_row(graph, first, output.first_endpoint);
        segment.ends[1] = endpoint_row(graph, last, output.first_endpoint);
        for (int end = 0; end < 2 && !graph.is_planar; end++) {
            const Vec2 at = output.endpoints[segment.ends[end]].xy;
            const Vec3 spot = graph.spot_of(end ? last : first, graph.view.on_page(at));
            output.points[end ? point - 1 : segment.start] = {at, graph.view.world_point(spot)};
        }
        if (whole.line.type != SILHOUETTE_LINE)
            segment.t[0] = graph.t_of(first), segment.t[1] = graph.t_of(last);
        if (whole.line.type == EDGE_LINE && whole.line.body != NONE) {
            const VertexPair pair =
                scenery.model.edges[scenery.model.bodies[whole.line.body].edge + whole.line.number];
            segment.vertices[0] = pair.vertex[0], segment.vertices[1] = pair.vertex[1];
        }
        if (graph.is_planar) look_beside(graph, scenery, longest, segment);
        output.segments[row++] = segment;
    }
}

// Finds where segments end, and counts what there is to write.
#include "segment_walk.cuh"

// Whether one line just goes on, from the step that arrives to the one that leaves.
INLINE bool goes_through(const Graph& graph, int arm, int other_arm) {
    if (arm % 2 == other_arm % 2) return false;
    const int arrival = stop_of(arm % 2 ? arm : other_arm);
    const int departure = stop_of(arm % 2 ? other_arm : arm);
    if (arrival == departure) return true;
    const Piece &from = graph.piece_of(arrival), &to = graph.piece_of(departure);
    // A line can come back to one place of the page from another depth.
    const double steepness = max(graph.tree.shape(graph.steps[arrival].piece).steepness(),
                                 graph.tree.shape(graph.steps[departure].piece).steepness());
    const double leap = abs(graph.spot(arrival).z - graph.spot(departure).z);
    if (leap > LONGEST_STEP * from.traits.mesh_error + 4 * graph.merge(arrival) * (1 + steepness))
        return false;
    return !precedence(from, to) && from.traits.is_curved == to.traits.is_curved &&
           min(graph.cause(arrival).event, graph.cause(departure).event) > FACE_INTERSECTION &&
           (from.traits.line.type != EDGE_LINE || from.t[0] <= to.t[1]);
}

KERNEL(1024) void find_junctions(int vertex, const InkGraph& layer) {
    const Graph& graph = layer.graph;
    Junction junction = {0, 0, NONE, false, false};
    int last = NONE;
    if (graph.steps[vertex].vertex == vertex) {
        graph.each_arm(vertex, [&](int arm) {
            if (graph.traits(arm / 2).has_ink)
                junction.degree++, junction.ink = int(u32(junction.ink) + u32(arm)), last = arm;
        });
    }
    junction.is_end =
        junction.degree &&
        (junction.degree != 2 || !goes_through(graph, last, int(u32(junction.ink) - u32(last))));
    layer.junctions[vertex] = junction;
}

// A closed line with no event on it starts at its earliest step. Only a step that is earlier than
// the one before it needs to go round and see.
KERNEL(1024) void find_loops(int start, const InkGraph& layer) {
    if (!layer.graph.has_ink(start) || layer.junction(start).is_end ||
        layer.previous_step(start) < start)
        return;
    for (int step = start; !layer.junction(step + 1).is_end;) {
        step = layer.next_step(step);
        if (step == start) layer.junctions[layer.graph.steps[start].vertex].is_loop = true;
        if (step <= start) break;
    }
}

// Whether ink from a stop heads for the far end of a hidden step at this vertex. If both ends of
// that step were moved, it would lie under the ink.
INLINE bool heads_along(const Graph& visible, int stop, const Graph& hidden, int vertex) {
    bool heads = false;
    visible.each_arm(visible.steps[stop].vertex, [&](int ink) {
        if (!visible.has_ink(ink / 2)) return;
        const Vec2 step = visible.at(stop_of(ink ^ 1)) - visible.at(stop);
        hidden.each_arm(vertex, [&](int arm) {
            const Vec2 span = hidden.at(stop_of(arm ^ 1)) - visible.at(stop);
            // How far apart they are where the shorter ends.
            const double apart = abs(cross(step, span)) / max(length(step), length(span));
            heads |= dot(step, span) > 0 && apart <= 2 * hidden.merge(vertex);
        });
    });
    return heads;
}

// A hidden line that ends at a visible endpoint shares it. Its last step must keep some length,
// even if the other end of that moves too.
KERNEL(512) void share_endpoints(int vertex, const InkGraph& layer, const InkGraph& visible) {
    const Graph& graph = layer.graph;
    if (!layer.junctions[vertex].is_end) return;
    double reach = 0, shortest = INFINITE;
    graph.each_arm(vertex, [&](int arm) {
        reach = max(reach, 2 * (graph.merge(arm / 2) + graph.traits(arm / 2).error));
        shortest = min(shortest, graph.step_length(arm / 2));
    });
    const Vec2 at = graph.at(vertex);
    double best = min(reach, 0.45 * shortest);  // under half, for each of its two ends
    visible.graph.tree.each_near(stroke_between(at, at, best), [&](int piece) {
        // Only its own line can have been led aside by its error.
        const Piece& other = visible.graph.tree.pieces[piece];
        const bool is_own =
            !other.is_rung && !compare(other.traits.line, graph.traits(vertex).line);
        const double x = visible.graph.tree.strokes[piece].local(at).x;
        const Range rows = visible.graph.stops_along(piece, x - reach, x + reach);
        for (int stop = rows.first; stop < rows.end(); stop++) {
            const double distance = length(visible.graph.at(stop) - at);
            const bool goes_on =
                is_own && (visible.graph.has_ink(stop) || visible.graph.has_ink(stop - 1));
            if (distance >= best || !(goes_on || distance <= 2 * graph.merge(vertex)) ||
                !visible.is_endpoint(stop))
                continue;
            if (distance > graph.merge(vertex) && heads_along(visible.graph, stop, graph, vertex))
                continue;
            best = distance, layer.junctions[vertex].shared = visible.endpoint_row(stop);
        }
        return true;
    });
}

KERNEL(512) void count_output(int stop, const InkGraph& layer) {
    const Graph& graph = layer.graph;
    const bool starts_segment = graph.has_ink(stop) && layer.is_endpoint(stop);
    int counts[TABLE_COUNT] = {graph.steps[stop].vertex == stop && layer.is_endpoint(stop) &&
                                   layer.junction(stop).shared == NONE,
                               starts_segment, starts_segment,
                               graph.is_live(stop) && !graph.has_ink(stop)};
    if (starts_segment)
        each_point(layer, stop, [&](int, bool is_kept) { counts[POINTS] += is_kept; });
    for (int table = 0; table < TABLE_COUNT; table++)
        layer.counts[table * graph.stops.size + stop] = counts[table];
}

KERNEL(4) void total_output(int table, const InkGraph& layer, Span<int> totals) {
    totals[table] = layer.first_row(table, layer.graph.stops.size);
}

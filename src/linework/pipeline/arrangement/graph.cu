// Joins the paths into a graph: stops in one pixel become a vertex, and equal steps one edge.
#include "graph.cuh"

// A hash table of the stops by pixel. The order within a bucket is chance, and nothing depends on
// it.
INLINE int bucket_of(Pixel pixel, Span<const int> buckets) {
    const u64 mixed = (u64(u32(pixel.x)) << 32 | u32(pixel.y)) * 0x9E3779B97F4A7C15ULL;
    return int((mixed >> 32) * u64(buckets.size) >> 32);
}

INLINE void enter(const Graph& graph, Span<int> buckets, int row, int piece, const Stop& stop) {
    graph.stops[row] = stop;
    graph.steps[row].piece = piece;
    graph.steps[row].in_bucket = atomic_exchange(buckets[bucket_of(stop.pixel, buckets)], row);
}

KERNEL(512)
void enter_paths(int piece, const Paths& job, Span<const int> is_crowded, const Graph& graph,
                 Span<int> buckets) {
    const Range path = job.paths[piece];
    for (int i = 0; i < path.count; i++) {
        Stop stop = job.stops[path.first + i];
        if (is_crowded[piece]) stop.rank = ROUNDED;
        enter(graph, buckets, graph.path(piece).first + i, piece, stop);
    }
}

// Hidden lines may cross, so each piece is one step.
KERNEL(1024)
void enter_pieces(int piece, const Graph& graph, Span<Stroke> strokes, Span<int> ends,
                  Span<int> buckets) {
    const Piece& whole = graph.tree.pieces[piece];
    strokes[piece] = stroke_of(whole, false);
    ends[piece] = 2 * piece + 2;
    for (int end = 0; end < 2; end++) {
        const Stop stop = {whole.end(end), graph.grids[0].pixel_of(whole.end(end)),
                           end * strokes[piece].length, whole.traits.merge, ON_CURVE};
        enter(graph, buckets, 2 * piece + end, piece, stop);
    }
}

INLINE bool starts_step(const Graph& graph, int stop) {
    return stop >= 0 && stop + 1 < graph.stops.size &&
           graph.steps[stop].piece == graph.steps[stop + 1].piece &&
           !(graph.stops[stop].pixel == graph.stops[stop + 1].pixel);
}

// Of the steps that each(visit) offers, the heaviest, then the nearest, then the first in order.
// Being as near is not transitive, so it is judged against the very nearest, which all agree on.
// Unseen steps go by depth even if they give way, since a farther one may be judged hidden for all.
template <class Each> INLINE int best_step(const Graph& graph, Each each) {
    const auto weakness = [&](int step) {
        const Piece& piece = graph.piece_of(step);
        return 2 * lightness(piece) + (piece.traits.is_seen && (piece.gives_way || piece.is_rung));
    };
    int least = 0x7fffffff, best = NONE;
    double nearest = -INFINITE;
    each([&](int step) {
        if (weakness(step) < least) least = weakness(step), nearest = -INFINITE;
        if (weakness(step) == least) nearest = max(nearest, graph.middle(step).z);
    });
    each([&](int step) {
        const Shape shape = graph.tree.shape(graph.steps[step].piece);
        const double play =
            (graph.merge(step) + 2 * shape.piece.traits.error) * (1 + shape.steepness());
        if (weakness(step) != least || graph.middle(step).z + play < nearest) return;
        const int order = best == NONE ? -1 : precedence(shape.piece, graph.piece_of(best));
        if (order ? order < 0 : step < best) best = step;
    });
    return best;
}

KERNEL(512) void join_stops(int row, const Graph& graph, Span<const int> buckets) {
    const Pixel pixel = graph.stops[row].pixel;
    const int head = buckets[bucket_of(pixel, buckets)];
    const auto each_here = [&](auto visit) {
        for (int stop = head; stop != NONE; stop = graph.steps[stop].in_bucket) {
            if (graph.stops[stop].pixel == pixel) visit(stop);
        }
    };
    int vertex = row, next = NONE, leader = row;
    const bool is_step = starts_step(graph, row);
    const Pixel goal = graph.stops[row + is_step].pixel;
    bool is_rounded = graph.stops[row].rank == ROUNDED;
    bool has_copy = is_step && starts_step(graph, row - 1) && graph.stops[row - 1].pixel == goal;
    const auto each_copy_at = [&](int stop, auto visit) {
        for (int step = stop; step >= stop - 1; step--) {
            if (starts_step(graph, step) && graph.stops[2 * step + 1 - stop].pixel == goal)
                visit(step);
        }
    };
    each_here([&](int stop) {
        if (stop == row) return;
        vertex = min(vertex, stop);
        if (stop > row && (next == NONE || stop < next)) next = stop;
        if (outranks(graph.stops[stop], graph.stops[leader])) leader = stop;
        is_rounded |= graph.stops[stop].rank == ROUNDED;
        if (is_step) each_copy_at(stop, [&](int) { has_copy = true; });
    });
    Step& step = graph.steps[row];
    step.at = is_rounded ? graph.grids[0].centre_of(pixel) : graph.stops[leader].at;
    step.vertex = vertex, step.next_here = next, step.state = NO_STEP, step.drawn_as = row;
    if (!is_step) return;
    if (has_copy)
        step.drawn_as = best_step(
            graph, [&](auto visit) { each_here([&](int stop) { each_copy_at(stop, visit); }); });
    step.state = step.drawn_as == row ? LIVE : DUPLICATE;
}

KERNEL(1024) void count_arms(int row, const Graph& graph) {
    u64 packed = 0;
    if (graph.steps[row].vertex == row)
        graph.each_arm(row, [&](int arm) { packed += Arms::of(arm); });
    graph.arms[row].packed = packed;
}

KERNEL(1) void total_stops(int, const Paths& job, Span<const int> ends) {
    job.usage[STOP_COUNT] = ends.size ? ends[ends.size - 1] : 0;
}

// Starts the graph: each piece's neighbours, and its path of one step.
#include "graph.cuh"

INLINE bool is_beside(const Stroke& a, const Stroke& b, double reach) {
    const Vec2 start = a.local(b.start), end = a.local(b.end());
    return min(start.x, end.x) <= a.length + reach && max(start.x, end.x) >= -reach &&
           min(start.y, end.y) <= reach && max(start.y, end.y) >= -reach;
}

// Calls visit(other) for the pieces that may come to meet this one.
template <class Visit> INLINE void find_near(const Graph& graph, int piece, Visit visit) {
    const Stroke own = graph.tree.strokes[piece];
    graph.tree.each_near(graph.view, own, [&](int other) {
        const Stroke& theirs = graph.tree.strokes[other];
        const double reach = own.pad + theirs.pad;
        const auto ends_near = [&](Vec2 p) {
            return min(squared(p - theirs.start), squared(p - theirs.end())) <= reach * reach;
        };
        const bool is_near = graph.is_planar
                                 ? is_beside(own, theirs, reach) && is_beside(theirs, own, reach)
                                 : ends_near(own.start) || ends_near(own.end());
        if (is_near && other != piece) visit(other);
        return true;
    });
}

INLINE int rank_of(const Piece& piece, int end) {
    const int event = piece.cause[end].event;
    const int rank = event == CORNER ? AT_CORNER : event == OCCLUSION ? AT_OCCLUDER : ON_LINE;
    return 2 * rank + piece.is_curved;
}

KERNEL(128) void find_neighbours(int piece, const Graph& graph) {
    constexpr int FEW = 32;
    int few[FEW];
    int count = 0;
    find_near(graph, piece, [&](int other) {
        if (count < FEW) few[count] = other;
        count++;
    });
    // Most pieces have a few, and these have rows of their own, to keep threads off the tally.
    const int first = count <= USUAL_NEIGHBOURS ? piece * USUAL_NEIGHBOURS
                                                : atomic_add(graph.tally[NEIGHBOURS_USED], count);
    if (first < 0 || first > graph.neighbours.size - count) count = 0;
    graph.near[piece] = {first, count};
    if (count <= FEW) {
        for (int i = 0; i < count; i++) graph.neighbours[first + i] = few[i];
    } else {
        int row = first;
        find_near(graph, piece, [&](int other) { graph.neighbours[row++] = other; });
    }

    const Piece& whole = graph.tree.pieces[piece];
    for (int end = 0; end < 2; end++) {
        const int cause = whole.cause[end].event == LINE_END ? NONE : 2 * piece + end;
        graph.stops[2 * piece + end] = {xy(whole.end[end]),  double(end), piece,
                                        rank_of(whole, end), cause,       !end};
    }
    graph.paths[piece] = {2 * piece, 2};
    graph.stirred[piece] = 0;
}

KERNEL(1) void start_tally(int, const Graph& graph) {
    for (int i = 0; i < TALLY_SIZE; i++) graph.tally[i] = 0;
    graph.tally[STOPS_USED] = 2 * graph.tree.pieces.size;
    graph.tally[NEIGHBOURS_USED] = USUAL_NEIGHBOURS * graph.tree.pieces.size;
}

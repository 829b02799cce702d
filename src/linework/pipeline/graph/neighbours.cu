// Starts the graph: each piece's neighbours, and its path of one step.
#include "graph.cuh"

INLINE bool is_beside(const Stroke& a, const Stroke& b, double reach) {
    const Vec2 start = a.local(b.start), end = a.local(b.end());
    return min(start.x, end.x) <= a.length + reach && max(start.x, end.x) >= -reach &&
           min(start.y, end.y) <= reach && max(start.y, end.y) >= -reach;
}

INLINE int rank_of(const Piece& piece, int end) {
    const int event = piece.cause[end].event;
    const int rank = event == CORNER ? AT_CORNER : event == OCCLUSION ? AT_OCCLUDER : ON_LINE;
    return 2 * rank + piece.is_curved;
}

// find_near(visit) calls visit(other) once for each neighbour.
template <class FindNear>
INLINE void start_path(const Graph& graph, int piece, FindNear find_near) {
    constexpr int FEW = 32;
    int few[FEW];
    int count = 0;
    find_near([&](int other) {
        if (count < FEW) few[count] = other;
        count++;
    });
    // Most pieces have a few, and these have rows of their own, to keep threads off the tally.
    int first = piece * USUAL_NEIGHBOURS;
    if (count > USUAL_NEIGHBOURS) {
        constexpr int HOPELESS = 1 << 30;  // the tally stops here, before it can wrap
        const bool is_hopeless = graph.tally[NEIGHBOURS_USED] > HOPELESS;
        first = atomic_add(graph.tally[NEIGHBOURS_USED], is_hopeless ? 0 : count);
    }
    if (first > graph.neighbours.size - count) count = 0;
    graph.near[piece] = {first, count};
    if (count <= FEW) {
        for (int i = 0; i < count; i++) graph.neighbours[first + i] = few[i];
    } else {
        int row = first;
        find_near([&](int other) { graph.neighbours[row++] = other; });
    }

    const Piece& whole = graph.tree.pieces[piece];
    for (int end = 0; end < 2; end++) {
        const int cause = whole.cause[end].event == LINE_END ? NONE : 2 * piece + end;
        graph.stops[2 * piece + end] = {xy(whole.end[end]),  double(end), piece,
                                        rank_of(whole, end), cause,       !end};
    }
    graph.paths[piece] = {2 * piece, 2};
    graph.stirred[2 * piece] = 0, graph.stirred[2 * piece + 1] = NONE;
}

// Most pieces have nothing to snap: their neighbours keep clear, or go on from where they end.
INLINE bool leave_each_other_alone(const Graph& graph, int piece, int other) {
    const Stroke &a = graph.tree.strokes[piece], &b = graph.tree.strokes[other];
    const double clear = 2 * graph.view.merge;
    if (!is_beside(a, b, clear)) return true;
    const Vec3 *own = graph.tree.pieces[piece].end, *theirs = graph.tree.pieces[other].end;
    return b.length > clear && dot(a.heading, b.heading) > 0 &&
           (xy(own[1]) == xy(theirs[0]) || xy(own[0]) == xy(theirs[1]));
}

KERNEL(128) void find_neighbours(int piece, const Graph& graph) {
    const Stroke own = graph.tree.strokes[piece];
    bool is_quiet = own.length > 2 * graph.view.merge;
    start_path(graph, piece, [&](auto visit) {
        graph.tree.each_near(graph.view, own, [&](int other) {
            const Stroke& theirs = graph.tree.strokes[other];
            const double reach = own.pad + theirs.pad;
            if (other == piece || !is_beside(own, theirs, reach) || !is_beside(theirs, own, reach))
                return true;
            is_quiet = is_quiet && leave_each_other_alone(graph, piece, other);
            visit(other);
            return true;
        });
    });
    if (is_quiet) graph.stirred[2 * piece] = NONE;
}

// Hidden lines are many, and only their ends meet. So they need no tree: two are neighbours if they
// have ends in one small cell. Ends that are at one place but for rounding always do.
constexpr double CELL_SIZE = 24;  // times View::merge

// An end is 2 * piece + 0 or 1.
INLINE u32 cell_of(const Graph& graph, int end) {
    const Vec3 at = graph.tree.pieces[end / 2].end[end % 2];
    const double per_cell = 1 / (CELL_SIZE * graph.view.merge), off_lattice = 0.3819660112501051;
    const u64 x = i64(floor(at.x * per_cell + off_lattice)),
              y = i64(floor(at.y * per_cell + off_lattice));
    return u32((x * 0x9e3779b97f4a7c15ULL + y * 0xc2b2ae3d27d4eb4fULL) >> 32);
}

KERNEL(1024) void key_ends(int end, const Graph& graph, Span<u64> keys) {
    keys[end] = u64(cell_of(graph, end)) << 32 | end;
}

KERNEL(4096) void place_ends(int row, Span<const u64> keys, Span<int> places) {
    places[u32(keys[row])] = row;
}

KERNEL(256)
void find_touching_ends(int piece, const Graph& graph, Span<const u64> keys,
                        Span<const int> places) {
    const auto cell = [&](int end) { return u32(keys[places[end]] >> 32); };
    start_path(graph, piece, [&](auto visit) {
        const u32 first_cell = cell(2 * piece);
        for (int end = 2 * piece; end < 2 * piece + 2; end++) {
            const u32 own = cell(end);
            if (end % 2 && own == first_cell) break;
            int row = places[end];
            while (row > 0 && keys[row - 1] >> 32 == own) row--;
            for (; row < keys.size && keys[row] >> 32 == own; row++) {
                const int other = int(u32(keys[row]));
                if (other / 2 == piece) continue;
                const u32 far_cell = cell(other ^ 1);
                const bool is_listed =
                    (other % 2 && far_cell == own) || (end % 2 && far_cell == first_cell);
                if (!is_listed) visit(other / 2);
            }
        }
    });
}

KERNEL(1) void start_tally(int, const Graph& graph) {
    for (int i = 0; i < TALLY_SIZE; i++) graph.tally[i] = 0;
    graph.tally[STOPS_USED] = 2 * graph.tree.pieces.size;
    graph.tally[NEIGHBOURS_USED] = USUAL_NEIGHBOURS * graph.tree.pieces.size;
}

// Starts the paths: the grid, and each piece's neighbours.
#include "paths.cuh"

KERNEL(1) void fit_grid(int, const PieceTree& tree, Span<Grid> grid) {
    const Bounds<float> bounds = box_around(tree.nodes[tree.nodes.size - 1].children());
    const double size =
        max(double(bounds.high[0]) - bounds.low[0], double(bounds.high[1]) - bounds.low[1]);
    const double pitch = (size + 2 * tree.margin) / PIXELS_ACROSS;
    grid[0] = {{double(bounds.low[0]) - tree.margin, double(bounds.low[1]) - tree.margin},
               pitch,
               1 / pitch};
}

// The rows that pieces have of their own come first.
KERNEL(1) void start_usage(int, const Paths& job) {
    job.usage[STOPS_USED] = 2 * job.tree.pieces.size;
    job.usage[NEIGHBOURS_USED] = USUAL_NEIGHBOURS * job.tree.pieces.size;
}

// It is the same either way round.
INLINE Relation relation(const Shape& a, const Shape& b, double drift) {
    // An end may join a curve that it misses by two errors, and merging then moves it three times.
    const auto play = [](const Shape& one) {
        return 2 * one.piece.traits.error + 3 * one.stroke.merge;
    };
    const double reach = (play(a) + play(b)) + 2 * drift;
    const double sag = double(abs(a.stroke.rise)) + abs(b.stroke.rise);
    for (int i = 0; i < 4; i++) {
        if (!(a.piece.end(i / 2) == b.piece.end(i % 2))) continue;
        const double shorter = min(a.stroke.length, b.stroke.length);
        const bool is_acute = (dot(a.stroke.heading, b.stroke.heading) > 0) == (i / 2 == i % 2);
        const double sine = is_acute ? abs(cross(a.stroke.heading, b.stroke.heading)) : 1;
        // Against its chord a curve turns by 4 rises to a length.
        const double turn =
            4 * (abs(a.stroke.rise) / a.stroke.length + abs(b.stroke.rise) / b.stroke.length);
        return (sine - turn) * shorter > 2 * reach ? JOINED : MAY_MEET;
    }
    return a.stroke.is_beside(b.stroke, reach + sag) && b.stroke.is_beside(a.stroke, reach + sag)
               ? MAY_MEET
               : APART;
}

// Sorts the rows in place, as the Dutch national flag is.
INLINE Neighbourhood sorted(const Paths& job, int piece, Range found) {
    const Span<int> rows = job.neighbours.rows;
    int low = found.first, high = found.end();
    for (int i = low; i < high;) {
        const Relation kind = relation(job.tree.shape(piece), job.tree.shape(rows[i]), job.drift());
        if (kind == MAY_MEET) swap(rows[low++], rows[i++]);
        else if (kind == APART) swap(rows[i], rows[--high]);
        else i++;
    }
    return {found.first, {low, high, found.end()}};
}

KERNEL(128) void find_neighbours(int piece, const Paths& job) {
    const Stroke own = job.tree.strokes[piece];
    const double pad = own.pad + 2 * job.drift();
    const Span<int> rows = job.neighbours.rows;
    // Most pieces have a few, and these have rows of their own, to keep threads off the count.
    Range found = {USUAL_NEIGHBOURS * piece, USUAL_NEIGHBOURS};
    for (;;) {
        int count = 0;
        job.tree.each_near(piece, [&](int other) {
            const Stroke& theirs = job.tree.strokes[other];
            if (other == piece || !own.is_beside(theirs, pad + theirs.pad) ||
                !theirs.is_beside(own, pad + theirs.pad))
                return true;
            if (count < found.count) rows[found.first + count] = other;
            count++;
            return true;
        });
        const bool has_fitted = count <= found.count;
        found.count = count;
        if (has_fitted) break;
        constexpr int HOPELESS = 1 << 30;  // the count stops here, before it can wrap
        found.first = atomic_add(job.usage[NEIGHBOURS_USED],
                                 job.usage[NEIGHBOURS_USED] > HOPELESS ? 0 : count);
        if (found.first <= rows.size - count) continue;
        found = {0, 0};
        break;
    }
    job.neighbours.of_piece[piece] = sorted(job, piece, found);
}

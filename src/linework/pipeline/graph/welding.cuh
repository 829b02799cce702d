// Lets a hidden line share an endpoint of the visible graph, which it must not change.
#pragma once
#include "loose_ends.cuh"

// Whether a step from p to a visible endpoint would lie under visible ink for a stretch.
INLINE bool would_lie_under_ink(const Graph& visible, Vec2 p, Vec2 endpoint) {
    const double merge = visible.view.merge;
    bool is_under = false;
    visible.tree.each_near(visible.view, stroke_between(p, endpoint, merge), [&](int piece) {
        const Range rows = visible.stops_near(piece, p, endpoint, merge);
        for (int stop = rows.first; stop < rows.first + rows.count; stop++) {
            const Vec2 at = visible.stops[stop].at;
            if (visible.stops[stop].has_ink)
                is_under |= length(nearest_on(visible, stop, p) - p) <= merge;
            if (at == endpoint || !visible.touches_ink(stop)) continue;
            is_under |= length(lerp(p, endpoint, closest(p, endpoint, at)) - at) <= merge;
        }
        return !is_under;
    });
    return is_under;
}

// The row of the visible endpoint that a hidden line ends at, or NONE. Where the same line goes on
// in sight, its end may have been moved to close a gap.
INLINE int visible_endpoint(const Graph& graph, const Graph& visible, int stop) {
    const Vec2 at = graph.stops[stop].at;
    const Piece& piece = graph.piece_of(stop);
    const int inner = graph.stops[stop].has_ink ? stop + 1 : stop - 1;
    // The step must keep some length, even if its other end moves too.
    const double most =
        length(graph.stops[inner].at - at) * (is_endpoint(graph, inner) ? 0.45 : 0.9);
    const bool may_swing = graph.meetings[stop].degree == 1 && graph.event_of(stop) >= OCCLUSION;
    const double exact = min(graph.view.merge, most);
    const double loose = may_swing ? min(double(piece.furthest_move()), most) : exact;

    double best = INFINITE;
    int found = NONE;
    visible.tree.each_near(graph.view, stroke_between(at, at, loose), [&](int other) {
        const double limit = compare(visible.tree.pieces[other].line, piece.line) ? exact : loose;
        const Range rows = visible.stops_near(other, at, at, limit);
        for (int row = rows.first; row < rows.first + rows.count; row++) {
            const double distance = length(visible.stops[row].at - at);
            if (distance <= limit && distance < best && is_endpoint(visible, row))
                best = distance, found = row;
        }
        return true;
    });
    if (found == NONE) return NONE;
    if (best > exact &&
        would_lie_under_ink(visible, graph.stops[inner].at, visible.stops[found].at))
        return NONE;
    return endpoint_row(visible, found, 0);
}

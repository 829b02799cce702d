// Bridges from the loose ends of a graph to the lines in whose bands they lie.
//
// Bodies that overlap by less than their errors only touch, and so have no intersection line. An
// edge stands in for that, but lies a little aside, and lines that should meet it pass by: the
// outline of a pin that is pressed into a hole misses the rim. No one triangle shows that.
#include "cells.cuh"

KERNEL(1024) void resend_pieces(int row, Span<const Piece> pieces, const Outbox& outbox) {
    Sender sender = {outbox, row, 0};
    sender.send(pieces[row]);
    sender.finish();
}

// The nearest point of the steps that are in this state, or the stop's own place if none is within
// the two lines' bands. Of its own line, only another loose end counts.
INLINE Vec2 nearest_in_band(const Graph& graph, int stop, int state) {
    const Traits& own = graph.traits(stop);
    const Vec2 at = graph.at(stop);
    const auto band = [](const Traits& it) {
        return GRAZING * it.mesh_error + it.error + it.merge;
    };
    Vec2 nearest = at;
    double least = INFINITE;
    graph.tree.each_near(stroke_between(at, at, band(own)), [&](int piece) {
        const Shape other = graph.tree.shape(piece);
        const bool is_own = !compare(other.piece.traits.line, own.line);
        const double reach = band(own) + band(other.piece.traits), x = other.stroke.local(at).x;
        const Range rows = graph.stops_along(piece, x - reach, x + reach);
        for (int step = rows.first; step < rows.end() - 1; step++) {
            const Vec2 a = graph.at(step), b = graph.at(step + 1);
            const double share = closest(a, b, at);
            const int vertex = graph.steps[step + (share == 1)].vertex;
            if (is_own && (vertex == graph.steps[stop].vertex || graph.arms[vertex].count() != 1))
                continue;
            const Vec2 foot = lerp(a, b, share);
            const double gap = length(foot - at);
            if (graph.steps[step].state != state || gap > reach || gap >= least) continue;
            least = gap, nearest = other.point(other.stroke.local(foot).x);
        }
        return true;
    });
    return nearest;
}

// Whether a line ends in the open with this arm, or did until it was dropped for that.
INLINE bool is_loose(const Graph& graph, int arm) {
    const int state = graph.steps[arm / 2].state;
    if (state < LIVE || !graph.traits(arm / 2).has_ink) return false;
    const int vertex = graph.vertex_of(arm), live = graph.arms[vertex].count();
    if (state == LIVE) return live == 1;
    bool is_alone = !live && graph.traits(arm / 2).is_seen;
    each_dropped_arm(graph, vertex, [&](int other) {
        is_alone &= other == arm || !graph.traits(other / 2).is_seen;
    });
    return is_alone;
}

// Whether a stop is at a point, or has a dropped step to it, which a bridge could only displace.
INLINE bool reaches_already(const Graph& graph, int stop, Vec2 point) {
    const auto is_there = [&](int other) {
        return length(graph.at(other) - point) <= TOUCH * graph.merge(stop);
    };
    bool reaches = is_there(stop);
    each_dropped_arm(graph, graph.steps[stop].vertex,
                     [&](int arm) { reaches |= is_there(stop_of(arm ^ 1)); });
    return reaches;
}

// The line that it should meet may itself have been dropped for dangling. A bridge is in doubt, and
// so stays only where a region needs it.
KERNEL(1024)
void bridge_loose_ends(int step, const View& view, const Graph& graph, const Outbox& outbox,
                       int first_source) {
    Sender sender = {outbox, first_source + step, 0};
    for (int end = 0; end < 2; end++) {
        if (!is_loose(graph, 2 * step + end)) continue;
        const int stop = step + end;
        const Piece& piece = graph.piece_of(step);
        const Vec3 from = graph.spot(stop);
        for (int state = LIVE; state <= DROPPED; state++) {
            const Vec2 foot = nearest_in_band(graph, stop, state);
            if (reaches_already(graph, stop, foot)) continue;
            const Vec3 to = {foot.x, foot.y, from.z};
            Piece bridge = rung_of(piece, end ? from : to, end ? to : from,
                                   piece.t_at(view, graph.fraction(stop)));
            bridge.traits.is_seen = false;
            sender.send(bridge);
        }
    }
    sender.finish();
}

// Trims the spurs by which lines overshoot the outlines that they vanish at, and other specks.
#include "loose_ends.cuh"

// Whether a step can stand in for a spur of some size, at a place beside it. It cannot if it is
// part of a smaller spur, or if it ends loose nearby: then the two are one line with a gap.
INLINE bool stands_in(const Graph& graph, int step, double size, Vec2 p, double reach) {
    double total = -graph.step_length(step);
    bool is_loose = false, is_long = false;
    for (int end = 0; end < 2; end++) {
        const int last = follow(graph, 2 * step + end, [&](int arm) {
            total += graph.step_length(arm / 2);
            return true;
        });
        is_long |= last == NONE;
        if (last == NONE || graph.meetings[stop_at(last)].degree > 1) continue;
        if (length(graph.stops[stop_at(last)].at - p) <= reach) return false;
        is_loose = true;
    }
    return is_long || !is_loose || total > size + graph.view.touch;
}

// Whether a spur has almost reached another line than the one that it sprouts from. Then it is the
// short border of a region, and its gap is to be closed.
INLINE bool spans_a_strait(const Graph& graph, int tip, int inward, int root, double size) {
    const Vec2 p = graph.stops[tip].at;
    double least = size / 2;
    int nearest = NONE;
    graph.each_stop_near(graph.stops[tip].piece, p, least, [&](int step) {
        if (!graph.stops[step].has_ink) return;
        const double distance = length(nearest_on(graph, step, p) - p);
        if (distance >= least || is_own_tail(graph, inward, step, INFINITE)) return;
        least = distance, nearest = step;
    });
    if (nearest == NONE || least > graph.piece_of(tip).reach) return false;
    for (int end = 0; end < 2; end++) {
        const int last = follow(graph, 2 * nearest + end, [](int) { return true; });
        if (last != NONE &&
            length(graph.stops[stop_at(last)].at - graph.stops[root].at) <= size / 2)
            return false;
    }
    return true;
}

// A spur goes if all of it lies beside ink that can stand in for it.
INLINE bool is_redundant(const Graph& graph, int tip, int inward, bool is_final) {
    double reach = 0, size = 0;
    const int last = follow(graph, inward, [&](int arm) {
        reach = max(reach, double(graph.piece_of(arm / 2).reach));
        size += graph.step_length(arm / 2);
        return true;
    });
    if (last == NONE) return false;
    const bool has_root = graph.meetings[stop_at(last)].degree > 2;
    if (has_root && !is_final && spans_a_strait(graph, tip, inward, stop_at(last), size))
        return false;
    if (size <= reach && (has_root || graph.event_of(tip) != CORNER)) return true;

    const auto is_beside_ink = [&](int piece, Vec2 p) {
        bool is_found = false;
        graph.each_stop_near(piece, p, reach, [&](int step) {
            if (is_found || !graph.stops[step].has_ink) return;
            if (squared(nearest_on(graph, step, p) - p) > reach * reach) return;
            is_found = stands_in(graph, step, size, p, reach);
        });
        return is_found;
    };
    return NONE != follow(graph, inward, [&](int arm) {
               const Stop &from = graph.stops[stop_at(arm ^ 1)], &to = graph.stops[stop_at(arm)];
               return is_beside_ink(from.piece, from.at) &&
                      is_beside_ink(from.piece, lerp(from.at, to.at, 0.5));
           });
}

// A short line of curved pieces, from a junction to where it next branches.
struct Stretch {
    int last;
    double size;
};

INLINE Stretch short_stretch(const Graph& graph, int arm) {
    Stretch stretch = {NONE, 0};
    stretch.last = follow(graph, arm, [&](int step_arm) {
        const Piece& piece = graph.piece_of(step_arm / 2);
        stretch.size += graph.step_length(step_arm / 2);
        return piece.is_curved && stretch.size <= piece.furthest_move();
    });
    return stretch;
}

// Whether a line closes a region too small to be true, as where a silhouette dithers at its cusp:
// with itself, or with a shorter line between the same two junctions.
INLINE bool closes_a_speck(const Graph& graph, int start) {
    const Stretch own = short_stretch(graph, 2 * start + 1);
    if (own.last == NONE) return false;
    const Vec2 from = graph.stops[start].at, to = graph.stops[stop_at(own.last)].at;
    bool is_found = from == to;
    const auto consider = [&](int arm) {
        const Stretch other = short_stretch(graph, arm);
        is_found |= other.last != NONE && graph.stops[stop_at(other.last)].at == to &&
                    other.size < own.size * (1 - 1e-9);
    };
    graph.each_stop_near(graph.stops[start].piece, from, 0, [&](int stop) {
        if (!(graph.stops[stop].at == from)) return;
        if (graph.stops[stop].has_ink) consider(2 * stop + 1);
        if (graph.has_ink_before(stop)) consider(2 * stop - 2);
    });
    return is_found;
}

KERNEL(512) void find_spurs(int piece, const Graph& graph, bool is_final) {
    if (graph.is_in_trouble()) return;
    const Range path = graph.paths[piece];
    for (int stop = path.first; stop < path.first + path.count; stop++) {
        Meeting& meeting = graph.meetings[stop];
        const int inward = inward_from(graph, stop);
        meeting.spur = 0;
        if (inward != NONE && is_redundant(graph, stop, inward, is_final)) {
            meeting.spur = inward + 1;
        } else if (meeting.degree > 2 && graph.stops[stop].has_ink && closes_a_speck(graph, stop)) {
            meeting.spur = 2 * stop + 2;
        }
    }
}

// The line now ends where the spur began, and for the same cause.
KERNEL(2048) void trim_spurs(int piece, const Graph& graph, int pass) {
    if (graph.is_in_trouble()) return;
    const Range path = graph.paths[piece];
    for (int tip = path.first; tip < path.first + path.count; tip++) {
        if (!graph.meetings[tip].spur) continue;
        const int event = graph.event_of(tip);
        // An edge that vanishes just where one link ends has no cause there.
        const bool vanishes =
            event == OCCLUSION || (event == LINE_END && graph.piece_of(tip).line.type == EDGE_LINE);
        double size = 0;
        follow(graph, graph.meetings[tip].spur - 1, [&](int arm) {
            size += graph.step_length(arm / 2);
            return true;
        });
        const bool overshot =
            graph.meetings[tip].degree == 1 && vanishes && size > graph.piece_of(tip).reach;
        const int root = stop_at(follow(graph, graph.meetings[tip].spur - 1, [&](int arm) {
            graph.stops[arm / 2].has_ink = false;
            if (overshot) graph.stops[arm / 2].overshot = true;
            graph.stir(graph.stops[arm / 2].piece, pass);
            return true;
        }));
        if (graph.meetings[tip].degree == 1 && graph.meetings[root].degree > 2 &&
            (event == OCCLUSION || event == FACE_INTERSECTION)) {
            atomic_max(graph.stops[root].cause, graph.stops[tip].cause);
        }
    }
}

// What overshot an outline is truly hidden, so the hidden line gets it.
KERNEL(1024) void hide_spurs(int piece, const Graph& graph, const Outbox& outbox) {
    const Piece& whole = graph.tree.pieces[piece];
    const Range path = graph.paths[piece];
    Sender sender = {outbox, piece, 0};
    for (int step = path.first; step < path.first + path.count - 1; step++) {
        const Stop &from = graph.stops[step], &to = graph.stops[step + 1];
        if (!from.overshot || from.u == to.u || whole.lightness()) continue;
        Piece spur = whole.stretch(graph.view, from.u, to.u);
        for (Cause& cause : spur.cause) {
            if (cause.event == OCCLUSION) cause = no_cause();
        }
        sender.send(spur);
    }
    sender.finish();
}

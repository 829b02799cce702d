// Bands: the strips beside lines in which triangles and true outlines disagree about what is seen.
#pragma once
#include "cells.cuh"

// How far a visible step may be moved by giving way. A straight edge or a cut's edge has no
// allowance.
INLINE double play_of(const Graph& graph, int step) {
    const Piece& piece = graph.piece_of(step);
    const Traits& traits = piece.traits;
    const double allowance =
        piece.gives_way ? 2 * traits.allowance : min(traits.allowance, traits.mesh_error);
    return min(allowance + 2 * traits.error, max(allowance, double(traits.mesh_error))) +
           graph.merge(step);
}

// In the units of Ring::area. Whole numbers add up alike in any order. No band is taken as
// wider than 1/64 of the picture, so that their sum cannot overflow.
INLINE u64 strip_area(const Graph& graph, int step, double width) {
    const double per_pitch = graph.grids[0].per_pitch;
    return u64(i64(2 * graph.step_length(step) * per_pitch *
                   min(width * per_pitch, PIXELS_ACROSS / 64.0)));
}

// Two branches of a silhouette meet at a cusp. The farther one cannot hide the nearer.
INLINE bool is_far_branch(const Piece& other, const Piece& own) {
    const Vec3 *front = own.curve.end, *back = other.curve.end;
    return own.traits.kind == SILHOUETTE &&
           max(back[0].z, back[1].z) <= min(front[0].z, front[1].z) &&
           dot(own.end(1) - own.end(0), other.end(1) - other.end(0)) < 0;
}

enum Breadth {
    // For the tail of a cusp, clear of other bodies. An intersection line has a face on each side
    // and so hides nothing. Its band is wide only for the lines that go through those faces.
    NARROW,
    USUAL,
    GENEROUS  // for a step that would only leave a whisker: as wide as a grazing ray can make it
};

// The widest band of another chain that holds a point of this step, or 0.
INLINE double band_around(const Cells& job, int step, Vec2 at, Breadth breadth, bool& is_clear) {
    const Graph& graph = job.graph;
    const Piece& own = graph.piece_of(step);
    double widest = 0;
    const auto try_piece = [&](int piece) {
        const Traits &mine = own.traits, &theirs = graph.tree.pieces[piece].traits;
        if (!mine.is_seen && !theirs.is_seen) return;
        const bool is_own_line =
            mine.is_seen && !own.gives_way && !own.is_rung && !compare(mine.line, theirs.line);
        const bool is_far = is_own_line && is_far_branch(graph.tree.pieces[piece], own);
        // A silhouette was lifted by its own error before it was tested against its own body.
        const bool was_lifted = mine.kind == SILHOUETTE && mine.line.body == theirs.line.body;
        const bool is_harmless = breadth == NARROW && theirs.kind == INTERSECTION;
        const double errors = breadth == GENEROUS ? GRAZING * (mine.mesh_error + theirs.mesh_error)
                              : is_harmless       ? mine.mesh_error
                              : !mine.is_seen     ? theirs.mesh_error
                              : was_lifted        ? mine.mesh_error + theirs.mesh_error
                                                  : max(mine.mesh_error, theirs.mesh_error);
        const double band = max(errors, graph.merge(step)) + mine.error + theirs.error +
                            (mine.is_seen && (own.gives_way || own.is_rung) ? mine.allowance : 0.0);
        const double reach = band + (graph.tree.pieces[piece].gives_way ? theirs.allowance : 0.0f);
        if (band <= widest && !is_clear) return;
        graph.each_step_near(piece, at, at, reach, [&](int other) {
            const Vec2 a = graph.at(other), b = graph.at(other + 1);
            const double nearest = closest(a, b, at), distance = squared(lerp(a, b, nearest) - at);
            if (job.steps[other].chain == job.steps[step].chain || distance > reach * reach) return;
            is_clear = false;
            if (is_far || distance > band * band) return;
            // Nor can a line be hidden by its own continuation, beyond a junction.
            const bool goes_on =
                is_own_line && (nearest == 0 || nearest == 1) &&
                dot(graph.heading(2 * other), graph.heading(2 * step)) > TIP_COSINE;
            if (!goes_on) widest = max(widest, band);
        });
    };
    try_piece(graph.steps[step].piece);
    graph.neighbours.each(graph.steps[step].piece, APART, try_piece);
    return widest;
}

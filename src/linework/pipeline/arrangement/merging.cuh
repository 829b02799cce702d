// Which of two pieces that run along each other is the better.
#pragma once
#include "overlap.cuh"

// A stretch of a stroke.
struct Stretch {
    double from;
    double to;

    INLINE bool is_empty() const { return from >= to; }
};

// What the first pass learns of a piece.
struct SureInk {
    Stretch kept;      // nothing can trim it there
    Stretch drawn;     // nor does it give way there. Of a hidden piece, the two are the same
    int rival;         // the last piece that would trim it, or NONE
    float mesh_error;  // of all that it stands for
    bool is_near;      // it may have a rival that is not exactly on it
};

struct Merging {
    View view;
    PieceTree own;
    Span<SureInk> sure;
    bool is_hidden;
};

// An order with no cycles.
INLINE bool yields_in_order(const Merging& job, int row, int other_row) {
    const Piece &own = job.own.pieces[row], &other = job.own.pieces[other_row];
    if (lightness(own) != lightness(other)) return lightness(own) > lightness(other);
    const int order = precedence(own, other);
    return order ? order > 0 : row > other_row;
}

// Two pieces that run along each other are at one depth within this. It is the same either way
// round, or each would think itself the better.
INLINE double depth_play(const Shape& one, const Shape& other) {
    const Traits &a = one.piece.traits, &b = other.piece.traits;
    const double reach =
        max(a.allowance, b.allowance) + (a.error + b.error) + min(a.merge, b.merge);
    return reach * (1 + min(one.steepness(), other.steepness()));
}

// 1 or -1 if, where `own` runs along it, the other piece is nearer or farther.
INLINE int lead_of(const Shape& other, const Shape& own, const Overlap& overlap) {
    const double lead = other.spot((overlap.other_from + overlap.other_to) / 2).z -
                        own.spot((overlap.from + overlap.to) / 2).z;
    return sign(lead, depth_play(own, other));
}

// As `yields_in_order`, but for the nearer of two that are as heavy.
INLINE bool yields(const Merging& job, int row, int other_row, const Overlap& overlap) {
    const Shape own = job.own.shape(row), other = job.own.shape(other_row);
    const int lead =
        lightness(own.piece) == lightness(other.piece) ? lead_of(other, own, overlap) : 0;
    return lead ? lead > 0 : yields_in_order(job, row, other_row);
}

// Two curves that only touch can have chords that coincide. A visible one is then led around the
// other's end, but a hidden one would be drawn as that chord.
INLINE bool runs_along(const Merging& job, int row, int other, Overlap& overlap) {
    const Shape a = job.own.shape(row), b = job.own.shape(other);
    const double merge = min(a.stroke.merge, b.stroke.merge);
    Abreast pair;
    if (other == row || !are_abreast(a.stroke, b.stroke, merge, pair)) return false;
    return runs_along(a, b, pair, overlap) ||
           (job.is_hidden && chords_coincide(a.stroke, pair, merge, overlap));
}

// Pieces: short stretches of lines on the page, and how threads hand them on.
#pragma once
#include "../view/view.cuh"

// What made one end of a piece. `number` is a vertex of `body`, or the face that hides the line.
struct Cause {
    int event;
    int body;
    int number;

    // A line also meets another, and goes on, where its face turns from the eye. That names
    // nothing.
    INLINE bool is_meeting() const { return event != LINE_END || body != NONE; }
};

INLINE Cause no_cause() { return {LINE_END, NONE, NONE}; }

// What a piece has from its line. Lengths are in mm in a Line, and on the page in a Piece.
struct Traits {
    Name line;
    int kind;
    int beside[2];     // the line's own face that is seen on its left and on its right, or NONE
    float error;       // how far the true line may lie from the curve
    float mesh_error;  // how far from the curve the triangles may start or stop hiding
    float allowance;   // how far it may give way to a line that it runs along
    float merge;       // within this, it and another line are one, if the other agrees
    bool is_curved;    // a polyline only approximates the line
    bool is_straight;  // the whole line is, so its segments need no inner points
    bool has_ink;      // without, it only closes facets
    bool is_seen;      // no triangle hides it. If one does, it is kept only for being in doubt
    float draught;     // always in mm: how deep it may sink into a body that its faces only touch
};

struct Piece {
    Curve curve;  // between spots, in its line's direction; it never turns back along its chord
    double t[2];  // the stretch of its line that it covers
    Traits traits;
    Cause cause[2];
    float span;        // the length over which it must stay near another line to run along it
    bool gives_way;    // it runs along a better line, and is kept only where a region needs it
    bool is_rung;      // it is no part of its line, but joins that to the better one
    bool keeps_chord;  // it is hidden, and clear of visible ink only as its chord
    int source;  // the thread that made it, and how many that had made before: its place in order
    int serial;

    INLINE Vec2 end(int which) const { return xy(curve.end[which]); }
    INLINE double t_at(const View& view, double s) const {
        return lerp(t[0], t[1],
                    curve.is_straight() ? view.in_space(curve.end[0], curve.end[1], s) : s);
    }
    // A shortened end has no cause yet.
    INLINE Piece part(const View& view, double from, double to) const {
        Piece part = *this;
        part.curve = curve.part(from, to);
        if (from > 0) part.t[0] = t_at(view, from), part.cause[0] = no_cause();
        if (to < 1) part.t[1] = t_at(view, to), part.cause[1] = no_cause();
        return part;
    }
};

// From one spot to another, of which one is on the piece's line at `t`.
INLINE Piece rung_of(const Piece& piece, Vec3 from, Vec3 to, double t) {
    Piece rung = {{{from, to}}, {t, t}, piece.traits, {no_cause(), no_cause()}};
    rung.traits.error = 0, rung.traits.is_straight = false, rung.is_rung = true;
    return rung;
}

// Where threads leave their pieces, in any order. What does not fit is still counted.
struct Outbox {
    Span<Piece> pieces;
    Span<int> counts;  // by source
    Span<int> total;
};

struct Sender {
    const Outbox& outbox;
    int source;
    int count;

    INLINE void send(const Piece& piece) {
        const int row = atomic_add(outbox.total[0], 1), serial = count++;
        if (row >= outbox.pieces.size) return;
        outbox.pieces[row] = piece;
        outbox.pieces[row].source = source;
        outbox.pieces[row].serial = serial;
    }
    INLINE void finish() const { outbox.counts[source] = count; }
};

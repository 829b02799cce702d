// Pieces: straight stretches of lines that are wholly visible or wholly hidden.
#pragma once
#include "../view/view.cuh"

// What made one end of a piece. `number` is a vertex of `body`, or the face that hides the line.
struct Cause {
    int event;
    int body;
    int number;
};

INLINE Cause no_cause() { return {LINE_END, NONE, NONE}; }

struct Piece {
    Vec3 end[2];  // spots, in its line's direction
    double t[2];
    Name line;
    Cause cause[2];
    int kind;
    int is_curved;
    int is_backward;  // a silhouette that turns back, as it may just beyond a cusp
    float blur;       // how far the picture of the true line may lie from it
    float bend;   // the curvature of that picture times the scene's diagonal; negative if unknown
    float reach;  // how far an end of it may lie from the line that it should end on
    int source;   // the thread that made it, and how many that had made before: its place in order
    int serial;

    // Where two coincide, the lower is kept, whichever is nearer.
    INLINE int lightness() const { return kind == TANGENT ? 2 : is_backward; }
    INLINE Vec3 spot(double u) const { return lerp(end[0], end[1], u); }
    INLINE double t_at(const View& view, double u) const {
        return lerp(t[0], t[1], view.in_space(end[0], end[1], u));
    }
    // A line that vanishes must do so on another. Where they meet at a slant, that is far along it.
    INLINE float furthest_move() const { return 3 * reach; }
    // A shortened end has no cause yet.
    INLINE Piece stretch(const View& view, double from, double to) const {
        Piece part = *this;
        if (from > 0)
            part.end[0] = spot(from), part.t[0] = t_at(view, from), part.cause[0] = no_cause();
        if (to < 1) part.end[1] = spot(to), part.t[1] = t_at(view, to), part.cause[1] = no_cause();
        return part;
    }
};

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

// A piece's picture, in the form that tests of nearness want.
struct Stroke {
    Vec2 start;
    Vec2 heading;
    double length;
    double pad;  // how far from it others are of interest

    INLINE Vec2 end() const { return start + heading * length; }
    INLINE Vec2 local(Vec2 p) const { return {dot(heading, p - start), cross(heading, p - start)}; }
};

INLINE Stroke stroke_between(Vec2 a, Vec2 b, double pad) {
    const double size = length(b - a);
    return {a, size > 0 ? (b - a) * (1 / size) : Vec2{1, 0}, size, pad};
}

// Pieces, with a tree on the page whose leaves are their rows.
struct PieceTree {
    Span<const Piece> pieces;
    Span<const Stroke> strokes;
    Span<const Node> nodes;

    // Calls visit(row) for at least those whose pads meet the stroke's, until it returns false.
    template <class Visit>
    INLINE void each_near(const View& view, const Stroke& stroke, Visit visit) const {
        if (!pieces.size) return;
        const float margin = float(stroke.pad) + view.margin;
        sweep<false>(nodes, beam_along(stroke.start, stroke.end(), stroke.heading, margin), visit);
    }
};

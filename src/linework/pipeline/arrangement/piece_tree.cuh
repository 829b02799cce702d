// A tree on the page, to find pieces by place and by heading.
#pragma once
#include "stroke.cuh"

// The headings of the strokes under each lane of a node: none slants more against (x, y).
struct Headings {
    Lanes x;
    Lanes y;
    Lanes slant;

    INLINE void set(int lane, Vec2 heading, float its_slant) {
        x.set(lane, float(heading.x)), y.set(lane, float(heading.y)), slant.set(lane, its_slant);
    }
    INLINE u32 admit(float dx, float dy, float its_slant) const {
        return in_turns([&](int first) {
            return abs(wide_at(x, first) * dy - wide_at(y, first) * dx) <=
                   wide_at(slant, first) + its_slant;
        });
    }
};

constexpr int VICINITY_SIZE = 31;  // with its count, two cache lines

// The nodes of the lowest level that a piece comes near, unless they are too many.
struct Vicinity {
    int count;
    int nodes[VICINITY_SIZE];
};

// Its leaves are the rows of the pieces.
struct PieceTree {
    Span<const Piece> pieces;
    Span<const Stroke> strokes;
    Span<const Node> nodes;
    Span<const Headings> headings;    // by node
    Span<const Vicinity> vicinities;  // by piece
    float margin;                     // as the View's

    INLINE Shape shape(int row) const { return {pieces[row], strokes[row]}; }

    // Each of these calls visit(row), until that returns false, for at least the pieces whose pads
    // meet a stroke's. `along` leaves out those that cannot run along it.
    template <class Visit> INLINE void each_near(const Stroke& stroke, Visit visit) const {
        search<false>(stroke, nullptr, visit);
    }
    template <class Visit> INLINE void each_along(const Stroke& stroke, Visit visit) const {
        search<true>(stroke, nullptr, visit);
    }
    template <class Visit> INLINE void each_near(int piece, Visit visit) const {
        search<false>(strokes[piece], &vicinities[piece], visit);
    }
    // It may also leave out those whose `nearest` is no nearer than `farthest`.
    template <class Visit>
    INLINE void each_along(int piece, Visit visit, float farthest = -FAR_OFF) const {
        search<true>(strokes[piece], &vicinities[piece], visit, farthest);
    }

    template <bool ALONG, class Visit> INLINE void search(const Stroke& stroke,
                                                          const Vicinity* vicinity, Visit visit,
                                                          float farthest = -FAR_OFF) const {
        if (!nodes.size) return;
        Beam beam = beam_along(stroke.start, stroke.end(), stroke.heading, stroke.pad + margin);
        beam.farthest = farthest;
        int stack[STACK_SIZE];
        int top = 0, listed = vicinity && vicinity->count <= VICINITY_SIZE ? vicinity->count : 0;
        if (!listed) stack[top++] = nodes.size - 1;
        while (listed || top) {
            const int row = listed ? vicinity->nodes[--listed] : stack[--top];
            const Node& node = nodes[row];
            u32 mask = beam.meets(node);
            if (ALONG) mask &= headings[row].admit(beam.dx(), beam.dy(), stroke.slant);
            for (; mask; mask &= mask - 1) {
                const int child = node.child[lowest_bit(mask)];
                if (child >= 0) stack[top++] = child;
                else if (!visit(~child)) return;
            }
        }
    }
};

// The cells of the arrangement, and the chains of steps between its junctions.
//
// Visibility can change only where lines meet (Appel), so a chain is visible or hidden as a whole.
#pragma once
#include "../arrangement/graph.cuh"

// Disjoint sets that many threads may join at once. Each goes by its least member, in whatever
// order they did.
struct Sets {
    Span<int> parent;

    INLINE int find(int member) const {
        for (int above; (above = parent[member]) != member; member = above) {
            if (const int beyond = parent[above]; beyond != above)
                atomic_min(parent[member], beyond);
        }
        return member;
    }
    INLINE void join(int a, int b) const {
        for (a = find(a), b = find(b); a != b; a = find(a), b = find(b)) {
            if (a < b) swap(a, b);
            const int earlier = atomic_min(parent[a], b);
            if (earlier == a) return;
            a = earlier;
        }
    }
};

// Takes a step out of the graph. Returns false if another thread has.
INLINE bool drop(const Graph& graph, int step, Arms* left) {
    if (atomic_exchange(graph.steps[step].state, DROPPED) != LIVE) return false;
    for (int end = 0; end < 2; end++) {
        const u64 less = 0 - Arms::of(2 * step + end);
        left[end].packed =
            atomic_add(graph.arms[graph.vertex_of(2 * step + end)].packed, less) + less;
    }
    return true;
}

// Calls visit(arm) for the dropped steps at a vertex.
template <class Visit> INLINE void each_dropped_arm(const Graph& graph, int vertex, Visit visit) {
    for (int stop = vertex; stop != NONE; stop = graph.steps[stop].next_here) {
        for (int arm = max(2 * stop - 1, 0); arm <= 2 * stop; arm++) {
            if (graph.steps[arm / 2].state == DROPPED) visit(arm);
        }
    }
}

// Drops a step if it must go, or may go and dangles; and then all that this leaves dangling and may
// go. What is left does not depend on the order.
template <class MayGo> INLINE void prune(const Graph& graph, int step, bool must_go, MayGo may_go) {
    const auto dangles = [&](int arm) { return graph.arms[graph.vertex_of(arm)].count() == 1; };
    if (!must_go && !(may_go(step) && (dangles(2 * step) || dangles(2 * step + 1)))) return;
    Arms ends[2], left[2];
    if (!drop(graph, step, ends)) return;
    for (Arms arms : ends) {
        while (arms.count() == 1 && may_go(arms.sum() / 2) && drop(graph, arms.sum() / 2, left))
            arms = left[1 - arms.sum() % 2];
    }
}

// What has been learnt of a chain.
enum Evidence {
    HAS_UNSEEN = 1 << 0,      // a step that a triangle hides
    HAS_YIELDING = 1 << 1,    // a step that gives way to a better line
    HAS_RUNG = 1 << 2,        // a step that joins such a one to that line
    HAS_ROOM = 1 << 3,        // a point in sight that no other line is within the tolerance of
    IS_DANGLING = 1 << 4,     // it ends in the open...
    MAY_BE_WHISKER = 1 << 5,  // ...and is of a kind that rarely does
    HAS_COME_LOOSE = 1 << 6,  // it dangles now that others have been dropped
    IS_SPIKE = 1 << 7,        // it is the side that is left of a dissolved sliver
    IS_IN_QUESTION = 1 << 8,  // its steps are tested
    IS_DISSOLVED = 1 << 9,    // a thin cell has joined its neighbour across it
    IS_STUB = 1 << 10,        // it ends in the open for no reason, and is too short to be a line
    HAS_SURE = 1 << 11        // a step that has been judged to be in sight
};

// The bits of a length that is not negative rise with it.
INLINE u64 by_length(double length, int row) {
    return u64(bits_of(float(length)) >> 2) << 32 | u64(row);
}

// A chain's witness is its longest step, and a cell's its longest half-step.
INLINE void offer_witness(u64& witness, double length, int row) {
    if (by_length(length, row) > witness) atomic_max(witness, by_length(length, row));
}

// These are kept for each step, and some are filled in only at the one that its chain goes by.
struct ChainStep {
    u64 witness;   // of the chain: by_length of its longest live step
    u64 verdict;   // of the chain: pixels that are surely seen, less those surely hidden
    int evidence;  // of the chain
    int chain;
    int ring[2];       // the closed border that each half-step is part of, by its first half-step
    int cell[2];       // of the chain, when it was last offered to be dissolved
    float band;        // the width of the strip beside the step that its doubt can account for
    int loose_round;   // of the chain: the last in which it came to dangle
    bool is_loose[2];  // at each end: it has been found to dangle there
    bool was_thin[2];  // the cell of each half-step, before any was dissolved
    int is_needed;     // it was dropped, but a sure line would dangle without it
};

// These are kept for each half-step, and filled in at the one that its ring or its cell goes by.
struct Ring {
    u64 area;      // doubled, in square pixels; negative, in two's complement, around a hole
    u64 possible;  // as much of it as the play of all its steps could account for
    u64 doubtful;  // the same, for the bands of the steps that are in doubt
    u64 weakest;   // of the cell: the chain to dissolve
    u64 witness;   // of the cell: by_length of its longest half-step
    u64 label;     // of the cell: the half-step whose view is the surest
};

// What is seen beside a half-step.
struct Side {
    Vec2 at;
    int body;  // NONE for the background
    int face;
    bool is_clear;   // of every line's band, so that triangles tell the truth there
    bool disagrees;  // with another side of the same cell
};

enum Tally { DOUBT_COUNT, HAS_RESTORED, LOOSE_ROUND, TALLY_SIZE };

// A set of cells has two members for each half-step. The upper half is for the half-steps
// themselves. A cell that is not thin joins a member of the lower half, and so does any set that
// comes to hold it.
struct Cells {
    Graph graph;
    Sets chains;
    Sets cells;
    Span<ChainStep> steps;
    Span<Ring> rings;
    Span<Side> sides;
    Span<int> doubts;  // the chains that are in doubt, in no order
    Span<int> tally;

    INLINE int member(int half) const { return rings.size + half; }
    INLINE void forget_cells(int step) const {
        for (int half = 2 * step; half < 2 * step + 2; half++)
            cells.parent[half] = half, cells.parent[member(half)] = member(half), rings[half] = {};
    }
    INLINE int cell_of(int half) const { return cells.find(member(half)) % rings.size; }
    INLINE bool is_thin(int half) const { return cells.find(member(half)) >= rings.size; }
    INLINE int evidence(int step) const { return steps[steps[step].chain].evidence; }
    INLINE void note(int step, int evidence) const {
        int& known = steps[steps[step].chain].evidence;
        if (evidence & ~known) atomic_or(known, evidence);
    }
    INLINE i64 verdict(int step) const { return i64(steps[steps[step].chain].verdict); }
    // Steps of one chain can disagree only if an error was underrated. If the chain may be a
    // border, the greater part is then not enough to drop it, and the labels of its cells decide.
    INLINE bool is_disputed(int step) const {
        return verdict(step) < 0 && (evidence(step) & (HAS_SURE | IS_DANGLING)) == HAS_SURE;
    }
    INLINE bool is_in_doubt(int step) const {
        return evidence(step) & IS_IN_QUESTION && (!verdict(step) || is_disputed(step));
    }
    INLINE bool is_hidden(int step) const { return verdict(step) < 0 && !is_disputed(step); }
    // A sliver that is drawn as one stroke may end in the open, as a knife edge does.
    INLINE bool is_sliver(int step) const {
        return evidence(step) & IS_SPIKE || steps[step].is_needed;
    }
    INLINE const Piece& witness_of_chain(int step) const {
        return graph.piece_of(int(u32(steps[steps[step].chain].witness)));
    }
    INLINE int witness_of_cell(int half) const { return int(u32(rings[cell_of(half)].witness)); }
    INLINE Side label(int half) const {
        const u64 key = rings[cell_of(half)].label;
        return key ? sides[int(u32(key))] : Side{{0, 0}, NONE, NONE, false, false};
    }
};

// Whether lines of this kind end in the open: wires, the borders of sheets, and silhouettes with
// cusps.
INLINE bool is_free_line(const ProjectedModel& scene, const Traits& traits) {
    if (traits.kind != SILHOUETTE) return traits.kind == WIRE || traits.kind == BOUNDARY;
    const Body& body = scene.model.bodies[traits.line.body];
    const Surface& surface = scene.surface(traits.line.body, traits.line.number);
    return !body.is_solid || !surface.is_revolved() ||
           (surface.profile == CIRCLE_PROFILE && surface.a);
}

INLINE int dangling(const ProjectedModel& scene, const Traits& traits) {
    return IS_DANGLING | (is_free_line(scene, traits) ? 0 : MAY_BE_WHISKER);
}

// Whether an arm leaves a vertex of the model at which its edge ends. A closed edge goes on there.
INLINE bool is_at_corner(const ProjectedModel& scene, const Graph& graph, int arm) {
    if (graph.cause(graph.root_of(arm)).event != CORNER) return false;
    const Name& line = graph.traits(arm / 2).line;
    const VertexPair ends = scene.model.edges[scene.model.bodies[line.body].edge + line.number];
    return ends.vertex[0] != ends.vertex[1];
}

// Whether a visible line may end in the open with this arm. Any may at a vertex of the model, where
// a crease fades, or at the near plane. A wire or a sheet's border may sink into a face. No other
// line may end at a face, since it either passes that one's outline or starts an intersection line.
INLINE bool may_end_in_the_open(const ProjectedModel& scene, const Graph& graph, int arm) {
    const int stop = graph.root_of(arm), end = graph.end_of(stop);
    const Traits& traits = graph.traits(stop);
    const int event = graph.cause(stop).event;
    if (is_at_corner(scene, graph, arm) || event == NEAR_PLANE || !traits.has_ink) return true;
    if (traits.kind == WIRE || traits.kind == BOUNDARY) return true;
    // So may a curved edge that is seen edge-on, where it heads for the eye and turns back.
    const Stroke& stroke = graph.tree.strokes[graph.steps[stop].piece];
    if (traits.line.type == EDGE_LINE && end != NONE && abs(stroke.rise) <= traits.merge &&
        stroke.turns_back(end, max(traits.merge, traits.allowance)))
        return true;
    // So may the line along which the two lips of a crack overlap.
    if (traits.line.body == traits.line.other_body &&
        !scene.model.bodies[traits.line.body].is_solid)
        return true;
    if ((event != LINE_END && event != CORNER) || traits.kind == INTERSECTION) return false;
    return is_free_line(scene, traits) ||
           (!scene.model.bodies[traits.line.body].is_smooth && end != NONE);
}

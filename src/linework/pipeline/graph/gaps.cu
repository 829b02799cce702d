// Closes the gaps by which lines stop short of the outlines that they vanish at.
#include "loose_ends.cuh"

// What a landing costs for each unit of distance. A straight line would rather go straight on, and
// any line would rather end where another does.
constexpr double MATE_COST = 0.5, AHEAD_COST = 0.25, END_COST = 0.4, STOP_COST = 0.9;

struct Landing {
    Vec2 at;
    double cost;
    int mate;  // the loose end that is there, or NONE
    bool is_ahead;
};

INLINE double fraction_of(const Piece& piece, Vec2 p) {
    return closest(xy(piece.end[0]), xy(piece.end[1]), p);
}

// Only what is still loose after the first try goes beyond its reach, and never to the side.
constexpr double ROUGHLY_AHEAD = 0.9;  // a cosine

INLINE double reach_of(const Piece& piece, bool is_last_try) {
    return is_last_try ? piece.furthest_move() : piece.reach;
}

INLINE bool can_land(const Graph& graph, int tip, Vec2 at, double reach) {
    const Piece& piece = graph.piece_of(tip);
    const int event = graph.event_of(tip);
    if (event == NEAR_PLANE || event == WINDOW || (event == CORNER && piece.kind == WIRE))
        return false;
    return length(xy(piece.spot(fraction_of(piece, at))) - at) <= reach;
}

// Whether a curve's last step, swung over to a place, would still lead the same way.
INLINE bool can_swing(const Graph& graph, int tip, int inward, Vec2 at) {
    const Vec2 root = graph.stops[stop_at(inward)].at, step = graph.stops[tip].at - root;
    return graph.piece_of(tip).is_curved && dot(step, at - root) > abs(cross(step, at - root));
}

INLINE bool draws_back(const Graph& graph, int tip, int inward, Vec2 at) {
    const Vec2 from = graph.stops[tip].at;
    return can_swing(graph, tip, inward, at) &&
           dot(at - from, from - graph.stops[stop_at(inward)].at) < 0;
}

INLINE Vec2 heading_at(const Graph& graph, int tip) {
    return unit(graph.stops[tip].at - graph.stops[stop_at(inward_from(graph, tip))].at);
}

INLINE Landing find_landing(const Graph& graph, int tip, int inward, bool is_last_try) {
    const Piece& piece = graph.piece_of(tip);
    const Vec2 from = graph.stops[tip].at, heading = heading_at(graph, tip);
    const double reach = reach_of(piece, is_last_try);

    const int last = follow(graph, inward, [](int) { return true; });  // at a spur's own root

    Landing best = {from, INFINITE, NONE, false};
    const auto consider = [&](Vec2 at, double rate, bool is_ahead) {
        const double distance = length(at - from);
        if (distance > (dot(at - from, heading) > ROUGHLY_AHEAD * distance ? reach : piece.reach))
            return;
        if (last != NONE && at == graph.stops[stop_at(last)].at) return;
        if (distance * rate < best.cost && can_land(graph, tip, at, reach)) {
            best = {at, distance * rate, NONE, is_ahead};
        }
    };
    // Whether the step is dealt with. Two loose ends meet at one of them, or they would only change
    // places. Two that lead the same way are both short of some third line.
    const auto consider_mate = [&](int mate, double distance) {
        if (graph.meetings[mate].degree != 1) return false;
        const Vec2 at = graph.stops[mate].at;
        const bool is_near = length(at - from) <= reach;
        if (dot(heading, heading_at(graph, mate)) > ROUGHLY_AHEAD && !is_last_try) return is_near;
        if (!(is_near || draws_back(graph, tip, inward, at)) || !can_land(graph, tip, at, reach))
            return false;
        if (distance * MATE_COST < best.cost) best = {at, distance * MATE_COST, mate, false};
        return true;
    };
    graph.each_stop_near(graph.stops[tip].piece, from, reach, [&](int step) {
        if (!graph.stops[step].has_ink) return;
        const Vec2 nearest = nearest_on(graph, step, from);
        const double distance = length(nearest - from);
        if (distance > reach || is_own_tail(graph, inward, step, reach)) return;
        if (consider_mate(step, distance) | consider_mate(step + 1, distance)) return;

        for (int stop = step; stop <= step + 1; stop++) {
            consider(graph.stops[stop].at, graph.meetings[stop].is_end ? END_COST : STOP_COST,
                     false);
        }
        consider(nearest, 1, false);
        const Vec2 a = graph.stops[step].at, b = graph.stops[step + 1].at;
        const double side_a = cross(heading, a - from), side_b = cross(heading, b - from);
        if (!piece.is_curved && side_a * side_b < 0) {
            const Vec2 ahead = lerp(a, b, side_a / (side_a - side_b));
            if (dot(ahead - from, heading) > 0) consider(ahead, AHEAD_COST, true);
        }
    });
    return best;
}

// Of two loose ends that choose each other, only the vaguer one moves.
INLINE bool waits_for(const Graph& graph, int tip, int mate, bool is_last_try) {
    const bool is_curved = graph.piece_of(tip).is_curved;
    const int rank = graph.stops[tip].rank, mate_rank = graph.stops[mate].rank;
    const bool is_firmer = is_curved != graph.piece_of(mate).is_curved ? !is_curved
                           : rank != mate_rank ? rank < mate_rank
                                               : graph.is_earlier(tip, mate);
    return is_firmer &&
           find_landing(graph, mate, inward_from(graph, mate), is_last_try).mate == tip;
}

// A curve's last step swings over to the landing. A straight line must stay where it is, and gets
// one more step. So does any line on the last try, since a swing takes the step from under
// whatever lands on it.
INLINE bool swings(const Graph& graph, int tip, int inward, const Landing& landing,
                   bool is_last_try) {
    if (landing.is_ahead) return true;
    if (!is_last_try) return can_swing(graph, tip, inward, landing.at);
    return landing.mate != NONE && draws_back(graph, tip, inward, landing.at);
}

INLINE Range with_gaps_closed(const Graph& graph, int piece, int pass, bool is_last_try) {
    const Range old = graph.paths[piece];
    Range path = {0, 0};
    int copied = old.first;
    const auto append = [&](const Stop& stop) {
        graph.confirm(stop);
        graph.stops[path.first + path.count++] = stop;
    };
    for (int tip = old.first; tip < old.first + old.count; tip++) {
        const int inward = inward_from(graph, tip);
        if (inward == NONE) continue;
        const Landing landing = find_landing(graph, tip, inward, is_last_try);
        if (landing.at == graph.stops[tip].at ||
            (landing.mate != NONE && waits_for(graph, tip, landing.mate, is_last_try)))
            continue;
        if (!path.count) {
            const Range room = graph.allocate(2 * old.count);
            if (!room.count) return old;
            path.first = room.first;
        }
        while (copied < tip) append(graph.stops[copied++]);
        copied++;

        Stop stays = graph.stops[tip], lands = stays;
        const bool is_first = stays.has_ink;
        lands.at = landing.at, lands.rank = 2 * AT_CROSSING;
        stays.cause = NONE, stays.has_ink = true;
        if (swings(graph, tip, inward, landing, is_last_try)) {
            const double root = graph.stops[stop_at(inward)].u;
            lands.u = clamp(fraction_of(graph.piece_of(tip), lands.at), min(root, stays.u),
                            max(root, stays.u));
            append(lands);
        } else {
            append(is_first ? lands : stays);
            append(is_first ? stays : lands);
        }
    }
    if (!path.count) return old;
    while (copied < old.first + old.count) append(graph.stops[copied++]);
    graph.stir(piece, pass);
    return path;
}

KERNEL(512)
void close_gaps(int piece, const Graph& graph, int pass, bool is_last_try, Span<Range> next) {
    next[piece] = graph.is_in_trouble() ? graph.paths[piece]
                                        : with_gaps_closed(graph, piece, pass, is_last_try);
}

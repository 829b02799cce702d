// Constrained Delaunay triangulation of polygons that may touch and cross.
//
// Points are snapped to a grid of integers, on which every test of orientation is exact. So no
// input can tangle the triangles, however its points repeat or line up.
#pragma once

#include "rings.hpp"

// Side 3t + k runs from corner k of triangle t to its next corner.
struct Side {
    int tail, twin;
    int weight;  // how often the polygons run along it, less how often against it
    bool is_fixed;
};

class Triangles {
public:
    List<Side> sides;
    List<bool> is_inside;  // of each triangle

    int tail(int side) const { return sides[side].tail; }
    int head(int side) const { return tail(next_side(side)); }
    int apex(int side) const { return tail(previous_side(side)); }

    // Swaps a diagonal. The new one is the side before `side`, and the one before its twin.
    void flip(int side) {
        const int twin = sides[side].twin, left = previous_side(side), right = previous_side(twin);
        put(side, sides[right]), put(twin, sides[left]);
        sides[left] = {tail(twin), right, 0, false}, sides[right] = {tail(side), left, 0, false};
    }

protected:
    void put(int at, Side side) {
        sides[at] = side;
        if (side.twin != NONE) sides[side.twin].twin = at;
    }
};

// Two segments, by their ends.
struct Crossing {
    int a, b, c, d;
};

// Calls `visit` for each number below `count`, coarse to fine. In plain order, each new point of
// a curve or a grid would flip a long fan of sides.
template <class Visit> void in_strides(int count, Visit visit) {
    if (count) visit(0);
    for (int stride = 1 << (31 - __builtin_clz(count | 1)); stride; stride /= 2)
        for (i64 i = stride; i < count; i += 2LL * stride) visit(int(i));
}

class Delaunay : public Triangles {
public:
    static constexpr int FIRST = 3;  // the vertices before this are those of a triangle around all
    List<Crossing> crossings;

    explicit Delaunay(const Bounds& box) : origin(box.low) {
        scale = GRID / max(box.high.x - box.low.x, box.high.y - box.low.y);
        nodes.push({-4 * GRID, -4 * GRID, 0}), nodes.push({16 * GRID, -4 * GRID, 1}),
            nodes.push({-4 * GRID, 16 * GRID, 2});
        for (int i = 0; i < 3; i++) sides.push({i, NONE, 0, false});
        is_inside.push(true);
    }

    // The vertex at this place, which may be an old one. NONE if it is not strictly inside.
    int insert(Vec2 place, int near = NONE) {
        const Node node = {snapped(place.x - origin.x), snapped(place.y - origin.y), NONE};
        int on_side = NONE;
        const int first = locate(node, near == NONE ? last_side : nodes[near].side, on_side);
        for (int side = first; side < first + 3; side++)
            if (nodes[tail(side)].x == node.x && nodes[tail(side)].y == node.y) return tail(side);
        if (!is_inside[first / 3] || (on_side != NONE && sides[on_side].is_fixed)) return NONE;

        const int vertex = nodes.size(), second = sides.size(), third = second + 3;
        const int ab = on_side == NONE ? first : on_side, bc = next_side(ab), ca = next_side(bc);
        nodes.push(node);
        for (int i = 0; i < 6; i++) sides.push({vertex, NONE, 0, false});
        is_inside.push(true), is_inside.push(true);
        put(second, sides[bc]), put(third, sides[ca]);
        put(second + 1, {tail(third), third + 2, 0, false}),
            put(third + 1, {tail(ab), ca, 0, false});
        sides[ca] = {vertex, third + 1, 0, false}, put(bc, {tail(second), second + 2, 0, false});
        note_tails(ab), note_tails(second), note_tails(third);
        pending.push(second), pending.push(third);
        if (on_side == NONE) pending.push(ab);
        else flip_and_recheck(ab);  // its triangle has no area
        make_delaunay();
        return vertex;
    }

    // Makes a segment a side. Where it crosses another, one of the two goes by way of the other's
    // nearer end, so that no point is added. False if that does not come to an end.
    bool constrain(int from, int to) {
        constexpr int MOST_DETOURS = 1024;
        segments.push({from, to, 1});
        for (const int before = crossings.size(); !segments.is_empty();) {
            if (crossings.size() > before + MOST_DETOURS) return false;
            if (const Segment segment = segments.pop(); segment.from != segment.to) lay(segment);
        }
        return true;
    }

    // Keeps what the polygons wind around an odd number of times. If they cross, that would keep
    // what is turned over, so then they must wind anticlockwise.
    void find_inside() {
        constexpr int UNKNOWN = 1 << 30;
        List<int> winding(is_inside.size(), UNKNOWN), reached(1, nodes[0].side / 3);
        winding[reached[0]] = 0;
        while (!reached.is_empty()) {
            const int triangle = reached.pop(), own = winding[triangle];
            is_inside[triangle] = crossings.is_empty() ? own % 2 != 0 : own > 0;
            for (int side = 3 * triangle; side < 3 * triangle + 3; side++)
                if (const int twin = sides[side].twin; twin != NONE && winding[twin / 3] == UNKNOWN)
                    winding[twin / 3] = own - sides[side].weight, reached.push(twin / 3);
        }
        for (int side = 0; side < sides.size(); side++)
            if (side < sides[side].twin) pending.push(side);
        make_delaunay(true);
    }

    int find_side(int from, int to) const {                        // NONE if they are not joined
        if (from < FIRST) return sides[find_side(to, from)].twin;  // their fans do not close
        int side = nodes[from].side;
        do {
            if (head(side) == to) return side;
        } while ((side = around(side)) != nodes[from].side);
        return NONE;
    }

private:
    static constexpr i64 GRID = 1LL << 44;

    struct Node {
        i64 x, y;
        int side;  // one that starts here
    };
    struct Segment {
        int from, to, weight;
    };
    List<Node> nodes;
    List<int> pending;  // sides that may not be Delaunay
    List<Segment> segments;
    Vec2 origin;
    double scale;
    int last_side = 0;
    u64 walked = 0;

    i64 snapped(double x) const { return i64(max(min(round(x * scale), 2.0 * GRID), -1.0 * GRID)); }
    int around(int side) const { return sides[previous_side(side)].twin; }  // anticlockwise

    static int turn(const Node& a, const Node& b, const Node& c) {
        const __int128 area = __int128(b.x - a.x) * (c.y - a.y) - __int128(b.y - a.y) * (c.x - a.x);
        return (area > 0) - (area < 0);
    }
    int turn(int a, int b, int c) const { return turn(nodes[a], nodes[b], nodes[c]); }
    Vec2 way(int from, int to) const {
        return {double(nodes[to].x - nodes[from].x), double(nodes[to].y - nodes[from].y)};
    }

    // Only a swap that is right beyond rounding is made, so that none is ever undone.
    bool wants_flip(int side) const {
        const int d = apex(sides[side].twin);
        const Vec2 spokes[] = {way(d, tail(side)), way(d, head(side)), way(d, apex(side))};
        double sum = 0, size = 0;
        for (int i = 0; i < 3; i++) {
            const Vec2 b = spokes[(i + 1) % 3], c = spokes[(i + 2) % 3];
            sum += squared(spokes[i]) * cross(b, c);
            size += squared(spokes[i]) * (abs(b.x * c.y) + abs(b.y * c.x));
        }
        return sum > 16 * EPSILON * size;
    }

    void note_tails(int side) {
        for (int first = side - side % 3, i = first; i < first + 3; i++) nodes[tail(i)].side = i;
    }
    void swap_diagonal(int side) {
        const int twin = sides[side].twin;
        flip(side), note_tails(side), note_tails(twin);
    }
    // Rechecks the two sides that face the apex, or all four.
    void flip_and_recheck(int side, bool all = false) {
        const int twin = sides[side].twin;
        swap_diagonal(side);
        pending.push(side), pending.push(next_side(twin));
        if (all) pending.push(twin), pending.push(next_side(side));
    }
    void make_delaunay(bool everywhere = false) {
        while (!pending.is_empty()) {
            const int side = pending.pop();
            if (sides[side].twin != NONE && !sides[side].is_fixed && is_inside[side / 3] &&
                wants_flip(side))
                flip_and_recheck(side, everywhere);
        }
    }

    // The first side of the triangle that holds a point. Sides are tried in a changing order, as a
    // walk in a fixed one can circle in a triangulation that is not Delaunay.
    int locate(const Node& node, int from, int& on_side) {
        for (int first = from - from % 3;;) {
            int exit = NONE, side = first + scrambled(++walked) % 3;
            on_side = NONE;
            for (int i = 0; i < 3 && exit == NONE; i++, side = next_side(side)) {
                const int own = turn(nodes[tail(side)], nodes[head(side)], node);
                if (own < 0) exit = sides[side].twin;
                if (own == 0) on_side = side;
            }
            if (exit == NONE) return last_side = first;
            first = exit - exit % 3;
        }
    }

    void fix(int side, int weight, bool is_fixed = true) {
        Side &own = sides[side], &other = sides[own.twin];
        own.weight += weight, other.weight -= weight, own.is_fixed = other.is_fixed = is_fixed;
    }
    void detour(Segment segment, int by) {
        segments.push({by, segment.to, segment.weight}),
            segments.push({segment.from, by, segment.weight});
    }

    void lay(Segment segment) {
        const int a = segment.from, b = segment.to;
        int side = nodes[a].side;
        for (;; side = around(side)) {
            if (head(side) == b) return fix(side, segment.weight);
            const int right = turn(a, head(side), b);
            if (right == 0 && dot(way(a, head(side)), way(a, b)) > 0)
                return detour(segment, head(side));
            if (right > 0 && turn(a, apex(side), b) < 0) break;
        }
        List<Segment> crossed;  // each from the segment's right to its left
        for (side = next_side(side);;) {
            if (sides[side].is_fixed) return avoid(segment, side);
            crossed.push({tail(side), head(side), 0});
            const int twin = sides[side].twin, beyond = apex(twin);
            if (beyond == b) break;
            const int hand = turn(a, b, beyond);
            if (hand == 0) return detour(segment, beyond);
            side = hand > 0 ? next_side(twin) : previous_side(twin);
        }
        // Sloan's method: some crossed side always lies in a convex quadrilateral.
        while (!crossed.is_empty()) {
            List<Segment> left;
            for (const Segment& own : crossed) {
                side = find_side(own.from, own.to);
                const int c = apex(side), d = apex(sides[side].twin);
                if (turn(c, d, own.from) * turn(c, d, own.to) >= 0) {
                    left.push(own);
                    continue;
                }
                swap_diagonal(side);
                if (turn(a, b, c) * turn(a, b, d) < 0) left.push({c, d, 0});
            }
            crossed = moved(left);
        }
        fix(find_side(a, b), segment.weight);
    }

    void avoid(Segment segment, int side) {
        const int a = segment.from, b = segment.to, c = tail(side), d = head(side);
        crossings.push({a, b, c, d});
        const Vec2 meeting =
            way(a, b) * (cross(way(a, c), way(c, d)) / cross(way(a, b), way(c, d)));
        const auto nearer = [&](int one, int other) {
            return squared(way(a, one) - meeting) < squared(way(a, other) - meeting) ? one : other;
        };
        const int nearest = nearer(nearer(a, b), nearer(c, d));
        if (nearest == c || nearest == d) return detour(segment, nearest);
        const Segment other = {c, d, sides[side].weight};
        fix(side, -other.weight, false);
        segments.push(segment), detour(other, nearest);
    }
};

// A face's loops in its surface's parameters, unrolled across seams and along poles.
#pragma once

#include "brep.hpp"

// A point is on a pole if it is this much nearer to it than to its neighbours in the loop.
constexpr double POLE_REACH = 0.02;

// As a share of a period: a loop that leaves a pole this close to where it arrived has gone all the
// way around.
constexpr double SEAM_SLACK = 1e-4;

constexpr int VISIBLE = 10;  // tolerances: as in verdicts.py

// A place of a point. A pole or a seam has several.
struct Stop {
    int id;
    Vec2 at;
};

// A path with the face on its left. It ends where it began, or whole periods from there.
class Ring : public List<Stop> {
public:
    Vec2 at(int i) const { return (*this)[i].at; }
    Vec2 lap() const { return back().at - at(0); }

    Ring reversed() const {
        Ring other = *this;
        other.reverse();
        return other;
    }
    Ring shifted(Vec2 offset) const {
        Ring other = *this;
        for (Stop& stop : other) stop.at = stop.at + offset;
        return other;
    }
    Ring started_at(int row) const {
        Ring other;
        for (int i = row; i + 1 < size(); i++) other.push((*this)[i]);
        for (int i = 0; i <= row; i++) other.push({(*this)[i].id, at(i) + lap()});
        return other;
    }

    double area() const {  // positive if it runs anticlockwise
        double sum = 0;
        for (int i = 2; i < size(); i++) sum += cross(at(i - 1) - at(0), at(i) - at(0));
        return sum / 2;
    }
    double perimeter() const {
        double sum = 0;
        for (int i = 1; i < size(); i++) sum += length(at(i) - at(i - 1));
        return sum;
    }
    bool contains(Vec2 point) const {
        bool is_inside = false;
        for (int i = 1; i < size(); i++) {
            const Vec2 tail = at(i - 1) - point, head = at(i) - point;
            is_inside ^= (tail.y > 0) != (head.y > 0) && (cross(tail, head) > 0) == (head.y > 0);
        }
        return is_inside;
    }
};

struct Bounds {
    Vec2 low = {INFINITE, INFINITE};
    Vec2 high = {-INFINITE, -INFINITE};

    void add(Vec2 p) {
        low = {min(p.x, low.x), min(p.y, low.y)}, high = {max(p.x, high.x), max(p.y, high.y)};
    }
    void add(const Ring& ring) {
        for (const Stop& stop : ring) add(stop.at);
    }
    void add(const List<Ring>& rings) {
        for (const Ring& ring : rings) add(ring);
    }
    Vec2 middle() const { return (low + high) * 0.5; }
};

// A sphere gets another axis if a loop grazes a pole, where its parameters change wildly.
inline void turn_clear_of_poles(Surface& surface, const Border& border) {
    if (surface.form != Form::SPHERE) return;
    const auto apart = [&](int i) {
        return min(length(border.points[i] - surface.poles[0].point),
                   length(border.points[i] - surface.poles[1].point));
    };
    bool grazes = false;
    List<bool> is_at_pole(border.size());
    for (int i = 0; i < border.size(); i++) {
        if (border.first_visit[i] != i) return;  // a seam ties the face to its axis
        const int j = border.next[i];
        if (min(apart(i), apart(j)) < POLE_REACH * length(border.points[j] - border.points[i]))
            is_at_pole[i] = is_at_pole[j] = true;
    }
    for (int i = 0; i < border.size(); i++)
        grazes |=
            !is_at_pole[i] && apart(i) < length(border.points[border.next[i]] - border.points[i]);
    if (!grazes) return;

    Vec3 best = surface.z_axis;
    double least = INFINITE;
    for (int code = 14; code < 27; code++) {  // toward a cube's faces, edges and corners
        const Vec3 axis =
            unit(surface.x_axis * (code / 9 - 1) + surface.y_axis * (code / 3 % 3 - 1) +
                 surface.z_axis * (code % 3 - 1));
        double highest = 0;
        for (Vec3 point : border.points)
            highest = max(highest, abs(dot(point - surface.origin, axis)));
        if (highest < least) least = highest, best = axis;
    }
    surface.set_pole_axis(best);
}

// One loop of a border, projected onto its surface.
class Unrolling {
public:
    double miss = 0;  // of the point that is farthest from the surface
    double size = 0;  // the loop's diagonal

    Unrolling(const Surface& surface, const Border& border, int loop, double tolerance)
        : surface(surface),
          first(border.start[loop]),
          count(border.start[loop + 1] - first),
          points(&border.points[first]),
          uv(count),
          pole_at(count, NONE) {
        Box box;
        for (int i = 0; i < count; i++) box.add(points[i]);
        size = box.diagonal();
        touch = POLE_REACH * min(tolerance, POLE_REACH * size);
        project();
        find_poles();
    }

    // In the loop's order. With `flip` the face is on its right.
    Ring ring(bool flip) const {
        Ring ring;
        List<Vec2> headings;
        for (int i = 0; i < count; i++) {
            ring.push({first + i, uv[i]}), headings.push({});
            if (pole_at[i] == NONE) continue;
            // A pole is passed at two places: where the loop arrives, and where it leaves.
            const Pole& pole = surface.poles[pole_at[i]];
            const auto beside = [&](int way) {
                int other = i;
                for (int k = 0; k < count && pole_at[other] == pole_at[i]; k++)
                    other = around(other + way);
                Vec2 place = uv[other];
                part(place, pole.axis) = pole.value;
                return place;
            };
            ring.back().at = beside(-1);
            if (pole_at[around(i + 1)] == pole_at[i]) continue;
            part(headings.back(), 1 - pole.axis) =
                (pole.is_upper == (pole.axis == 0)) != flip ? 1 : -1;
            ring.push({first + i, beside(1)}), headings.push({});
        }
        ring.push(ring[0]);

        for (int axis = 0; axis < 2; axis++) {
            const double period = part(surface.periods, axis);
            double laps = 0, last = part(ring.at(0), axis);
            for (int i = 1; period && i < ring.size(); i++) {
                const double own = part(ring.at(i), axis), step = (own - last) / period;
                const double sense = part(headings[i - 1], axis);
                laps += sense ? sense * floor(sense * step - SEAM_SLACK) : round(step);
                part(ring[i].at, axis) -= laps * period, last = own;
            }
        }
        return ring;
    }

private:
    const Surface& surface;
    const int first, count;
    const Vec3* points;
    List<Vec2> uv;
    List<int> pole_at;
    double touch = 0;  // points this near are one

    int around(int i) const { return (i + count) % count; }

    void project() {
        // A patch may pass over itself, so the first point may be found on the wrong layer. The
        // loop then has to jump to the right one, and is followed again from there.
        const int jump = follow(0, surface.invert(points[0], touch));
        if (jump > 0)
            follow(jump, surface.descend(points[jump], uv[jump], surface.full_precision()));
    }

    // Each point is looked for near the one before it. Returns the last that was not found there.
    int follow(int from, Foot foot) {
        int jump = 0;
        List<Foot> feet(1, foot);
        for (int k = 1; k < count; k++) {
            const int i = around(from + k);
            if (!surface.is_patch()) {
                foot = surface.invert(points[i], touch);
            } else {
                const double expected = touch + 2 * foot.miss;
                foot = surface.descend(points[i], foot.uv, surface.full_precision());
                if (foot.miss > expected || (k % RECHECK == 0 && foot.miss > touch)) {
                    const Foot other = surface.invert(points[i], foot.miss / 2);
                    if (other.miss < foot.miss / 2)
                        foot = other, jump = i, retrace(from, feet, foot);
                }
            }
            feet.push(foot);
        }
        miss = 0;
        for (int k = 0; k < count; k++)
            uv[around(from + k)] = feet[k].uv, miss = max(feet[k].miss, miss);
        return jump;
    }

    // The points before a jump have left the right layer too. Brings them back from `foot`.
    void retrace(int from, List<Foot>& feet, Foot foot) const {
        for (int k = feet.size() - 1; k >= 0; feet[k--] = foot) {
            foot = surface.descend(points[around(from + k)], foot.uv, surface.full_precision());
            if (!(foot.miss < feet[k].miss - surface.full_precision())) return;
        }
    }

    // A loop that leaves its layer slowly is looked for afresh after so many points.
    static constexpr int RECHECK = 16;

    void find_poles() {
        for (int number = 0; number < surface.poles.size(); number++) {
            const Pole& pole = surface.poles[number];
            for (int i = 0; i < count; i++) {
                const double apart = length(points[i] - pole.point);
                const double gap = min(length(points[i] - points[around(i - 1)]),
                                       length(points[i] - points[around(i + 1)]));
                if (!(apart < max(POLE_REACH * gap, touch))) continue;
                // Two poles may be one point, as on a torus whose hole has just closed.
                const double before = part(uv[around(i - 1)], pole.axis);
                if (pole_at[i] == NONE ||
                    abs(before - pole.value) < abs(before - surface.poles[pole_at[i]].value))
                    pole_at[i] = number;
            }
        }
    }
};

// The loops as rings that have the face on their left in the surface's parameters.
struct Rings {
    List<Ring> all;
    double miss = 0;
    bool is_astray = false;

    Rings(const Surface& surface, const Border& border, bool is_reversed, double tolerance) {
        constexpr double STRAY = 0.05;  // of its diagonal: a loop farther off bounds no face
        for (int loop = 0; loop < border.loop_count(); loop++) {
            const Unrolling unrolling(surface, border, loop, tolerance);
            Ring ring = unrolling.ring(is_reversed);
            if (surface.poles.size() == 1 && border.loop_count() == 1 &&
                ring.size() > border.size() + 1) {
                // A lone loop through a cone's tip cannot also go around it, unless it runs
                // backward.
                const Ring other = unrolling.ring(!is_reversed);
                if (length(other.lap()) < length(ring.lap()) - SEAM_SLACK * length(surface.periods))
                    ring = other;
            }
            all.push(is_reversed ? ring.reversed() : moved(ring));
            miss = max(unrolling.miss, miss);
            is_astray |= !(unrolling.miss <= max(STRAY * unrolling.size, VISIBLE * tolerance));
        }
    }
};

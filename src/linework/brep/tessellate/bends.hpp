// How many steps a face on a NURBS patch needs along u and along v, by its sharpest bends.
#pragma once

#include "division.hpp"
#include "rings.hpp"

class Bends {
public:
    List<double> lines[2];  // the values of u and of v at which the patch is sampled
    List<double> steps[2];  // how many are needed up to each

    Bends(const Surface& patch, const List<Ring>& rings, double tolerance) : tolerance(tolerance) {
        Bounds bounds;
        bounds.add(rings);
        const bool is_plain = patch.poles.is_empty() && !rings.is_empty();
        for (int axis = 0; axis < 2; axis++) {
            double from = patch.bases[axis].low(), to = patch.bases[axis].high();
            const double low = part(bounds.low, axis), high = part(bounds.high, axis);
            if (is_plain && high - low > NUDGE * (to - from) && !part(patch.periods, axis))
                from = low, to = high;
            lines[axis] = patch.sample_lines(axis, from, to, LEAST_SAMPLES);
        }
        sample(patch);
        if (is_plain && !patch.periods.x && !patch.periods.y) pass_over_outside(rings);
        const List<double> needs[] = {needs_along(0), needs_along(1)};
        const double excess = excess_for_twist(needs);
        for (int axis = 0; axis < 2; axis++) {
            steps[axis].push(0);
            for (double need : needs[axis]) steps[axis].push(steps[axis].back() + need * excess);
        }
    }

private:
    // Lines across a patch, however few control points it has: a quarter circle turns by 8 degrees.
    static constexpr int LEAST_SAMPLES = 12;

    struct Sample {
        Vec3 point, normal, by[2];
        bool is_outside;
    };
    const double tolerance;
    List<Sample> grid;
    double fastest[2] = {};

    // Where the surface bends both ways the two sags add up, so each gets half the tolerance.
    double budget() const { return MARGIN * tolerance / 2; }
    Sample& at(int axis, int own, int other) const {
        return grid[axis ? other * lines[1].size() + own : own * lines[1].size() + other];
    }

    void sample(const Surface& patch) {
        for (double u : lines[0])
            for (double v : lines[1]) {
                const SurfacePoint found = patch.evaluate({u, v});
                grid.push(
                    {found.point, patch.normal({u, v}, found), {found.by_u, found.by_v}, false});
                for (int k = 0; k < 2; k++)
                    fastest[k] = max(squared(grid.back().by[k]), fastest[k]);
            }
    }

    // A patch may bend wildly, or fold, where it is trimmed away.
    void pass_over_outside(const List<Ring>& rings) {
        const List<double>&us = lines[0], &vs = lines[1];
        const int last = us.size() - 1;
        List<Bounds> reach(us.size());  // of the rings, from the line before each to the one after
        for (const Ring& ring : rings)
            for (int k = 1; k < ring.size(); k++) {
                const Vec2 a = ring.at(k - 1), b = ring.at(k);
                const auto cut = [&](double u) {
                    return lerp(a, b, clamp((u - a.x) / (b.x - a.x), 0.0, 1.0));
                };
                for (int i = last_at_most(us.begin(), 0, last - 1, min(a.x, b.x));
                     i < last && us[i] <= max(a.x, b.x); i++)
                    for (int line = i; line < i + 2; line++) {
                        reach[line].add(a.x == b.x ? a : cut(us[i]));
                        reach[line].add(a.x == b.x ? b : cut(us[i + 1]));
                    }
            }
        for (int i = 0; i <= last; i++)
            for (int j = 0; j < vs.size(); j++)
                at(0, i, j).is_outside = vs[min(j + 1, vs.size() - 1)] <= reach[i].low.y ||
                                         vs[max(j - 1, 0)] >= reach[i].high.y;
    }

    double need_between(const Sample& a, const Sample& b, int axis) const {
        double turn = angle_between(a.normal, b.normal);
        // Between samples this close, a right angle is a fold, which no number of steps can follow.
        if (a.is_outside || b.is_outside || turn > TURN / 4) return 0;
        // A line that bends within the surface must be followed too, or triangles fold.
        if (min(squared(a.by[axis]), squared(b.by[axis])) > ROUNDING * fastest[axis])
            turn = max(turn, angle_between(a.by[axis], b.by[axis]));
        const double sag = abs(dot(b.normal - a.normal, b.point - a.point)) / 8;
        return max(sqrt(sag / budget()),
                   min(turn / MAX_TURN, length(b.point - a.point) / tolerance));
    }

    List<double> needs_along(int axis) const {
        const List<double>& own = lines[axis];
        List<double> needs(own.size() - 1, 0);
        double sum = 0;
        for (int i = 0; i < needs.size(); sum += needs[i++])
            for (int j = 0; j < lines[1 - axis].size(); j++)
                needs[i] = max(need_between(at(axis, i, j), at(axis, i + 1, j), axis), needs[i]);
        // No stretch may shrink to nothing on the chart, however straight it is.
        for (int i = 0; i < needs.size(); i++)
            needs[i] =
                max(needs[i], (own[i + 1] - own[i]) / (own.back() - own[0]) * max(sum / 4, 1.0));
        return needs;
    }

    // A twisted cell strays along its diagonal, though its sides may be straight.
    double excess_for_twist(const List<double>* needs) const {
        List<double> twists(1, 0);
        for (int i = 1; i < lines[0].size(); i++)
            for (int j = 1; j < lines[1].size(); j++) {
                const Sample& own = at(0, i, j);
                const double twist =
                    dot(own.normal - at(0, i - 1, j).normal, own.point - at(0, i, j - 1).point) / 4;
                if (!own.is_outside) twists.push(abs(twist) / (needs[0][i - 1] * needs[1][j - 1]));
            }
        twists.sort_by([](double twist) { return twist; });
        return max(sqrt(twists[twists.size() / 2] / budget()), 1.0);
    }
};

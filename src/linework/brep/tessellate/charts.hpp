// Charts: a surface's (u, v) rescaled so that one unit is the longest step within the tolerance.
//
// A Delaunay triangulation of the chart therefore has triangles that suit the curvature: long where
// the surface is straight, and even where it bends both ways.
#pragma once

#include "bends.hpp"

// The chart's extent along a direction in which the surface is straight. Squashing it makes each
// Delaunay triangle span as little of the curved direction as it can, which gives full-length
// strips.
constexpr double SQUASH = 1e-2;

// In grid steps: a grid point nearer than this to the border is left out, as it would make a
// sliver.
constexpr double CLEARANCE = 0.35;

// In grid steps: a border this near to a grid line is on it, to the precision of a file's digits.
constexpr double ALIGNED = 1e-4;

// Points on the row next to a sphere's pole: the multiple of four nearest above 2 pi.
constexpr int POLE_FAN = 8;

// One parameter's grid lines and their places on the chart, linear between and beyond.
class Axis {
public:
    List<double> values, places, lines;
    bool is_closed = false;

    Axis() = default;
    Axis(List<double> own, bool is_closed) : values(moved(own)), is_closed(is_closed) {
        for (int i = 0; i < values.size(); i++) lines.push(i);
        places = lines;
        if (values.size() == 2 && !is_closed) places[1] = SQUASH;
    }
    static Axis around(int steps, bool is_closed = true) {
        List<double> angles;
        for (int i = 0; i <= steps; i++) angles.push(double(i) / steps * TURN);
        return {angles, is_closed};
    }

    double period() const { return is_closed ? places.back() - places[0] : 0; }
    double place(double value) const { return continued(value, values, places); }
    double value(double place) const { return continued(place, places, values); }
    // The number of the grid line at a place, with a fraction between lines.
    double line(double place) const { return continued(place, places, lines); }
    double line_place(double line) const { return continued(line, lines, places); }

private:
    // Piecewise linear through (xs, ys), with the same pattern repeated on both sides.
    static double continued(double x, const List<double>& xs, const List<double>& ys) {
        const double width = xs.back() - xs[0], laps = floor((x - xs[0]) / width);
        return interpolated(x - laps * width, xs, ys) + laps * (ys.back() - ys[0]);
    }
};

class Chart {
public:
    Axis u, v;

    Chart() = default;
    // For the face inside these rings, with at least so many steps around.
    Chart(const Surface& surface, const List<Ring>& rings, double tolerance, int least_steps,
          Room& room) {
        Bounds bounds;
        bounds.add(rings);
        if (surface.is_patch()) {
            space_patch(surface, rings, tolerance, room);
        } else if (surface.form == Form::SPHERE) {
            // Where the surface bends both ways the two sags add up, so each gets half the
            // tolerance.
            space_sphere(circle_steps(surface.tube, tolerance / 2, room));
        } else if (surface.form == Form::TORUS) {
            const int steps = circle_steps(widest_on_torus(surface, rings, bounds, tolerance),
                                           tolerance / 2, room);
            u = Axis::around(max(steps, least_steps));
            v = Axis::around(circle_steps(surface.tube, tolerance / 2, room),
                             surface.periods.y > 0);
        } else {
            for (const Pole& pole : surface.poles) bounds.add(Vec2{0, pole.value});
            List<double> heights(2, bounds.low.y < INFINITE ? bounds.low.y : 0);
            heights[1] = max(bounds.high.y, heights[0] + tolerance);
            const double widest =
                max(surface.profile(heights[0]).x, surface.profile(bounds.high.y).x);
            u = Axis::around(
                max(circle_steps(max(widest, tolerance), tolerance, room), least_steps));
            v = Axis(heights, false);
        }
    }

    bool exists() const { return !u.values.is_empty(); }
    Vec2 periods() const { return {u.period(), v.period()}; }
    Vec2 place(Vec2 uv) const { return {u.place(uv.x), v.place(uv.y)}; }
    Vec2 parameters(Vec2 xy) const { return {u.value(xy.x), v.value(xy.y)}; }

    Ring place(Ring ring) const {
        for (Stop& stop : ring) stop.at = place(stop.at);
        return ring;
    }

    // How many steps apart two places are.
    double steps(Vec2 a, Vec2 b) const {
        if (!converges) return max(abs(b.x - a.x), abs(b.y - a.y));
        return max(abs(b.x - a.x) * thinning((a.y + b.y) / 2), abs(v.line(b.y) - v.line(a.y)));
    }

    // About how many grid cells a box covers.
    double cells(const Bounds& box) const {
        return max(box.high.x - box.low.x, 1.0) * max(v.line(box.high.y) - v.line(box.low.y), 1.0);
    }

    double cells(const List<Ring>& rings) const {
        Bounds box;
        box.add(rings);
        return rings.is_empty() ? 0 : cells(Bounds{place(box.low), place(box.high)});
    }

    // The grid points in the borders' bounding box that keep clear of the borders.
    List<Vec2> grid(const List<Ring>& borders, const Bounds& box) const {
        List<Vec2> points;
        if (min(u.values.size(), v.values.size()) == 2) return points;  // the surface is ruled
        struct Row {
            double y, pitch, first;
            List<bool> is_taken;
        };
        List<Row> rows;
        const double lowest = floor(v.line(box.low.y));
        for (int i = 0; i <= whole(ceil(v.line(box.high.y)) - lowest); i++) {
            const double y = v.line_place(lowest + i);
            const double pitch =
                converges ? u.period() / (4 * ceil(u.period() * thinning(y) / 4 - ROUNDING)) : 1;
            const double first = floor(box.low.x / pitch);
            rows.push({y, pitch, first, List<bool>(whole(ceil(box.high.x / pitch) - first) + 1)});
        }
        for (const Ring& ring : borders)
            for (int i = 1; i < ring.size(); i++) {
                const Vec2 a = ring.at(i - 1), b = ring.at(i);
                // Beside a level border whose points lie on the grid's columns, even a narrow row
                // of cells makes no tilted slivers, so it needs less clearance.
                const double askew = abs(b.y - a.y) + abs(a.x - round(a.x)) + abs(b.x - round(b.x));
                const double clearance = askew < ALIGNED && !converges ? STRETCH - 1 : CLEARANCE;
                for (int k = 0, count = whole(steps(a, b) * 2 / CLEARANCE) + 1; k <= count; k++) {
                    const Vec2 at = lerp(a, b, double(k) / count);
                    const double line = v.line(at.y);
                    Row& row = rows[clamp(whole(round(line) - lowest), 0, rows.size() - 1)];
                    const double x = at.x / row.pitch;
                    if (max(abs(line - round(line)), abs(x - round(x))) < clearance)
                        row.is_taken[clamp(whole(round(x) - row.first), 0,
                                           row.is_taken.size() - 1)] = true;
                }
            }
        for (const Row& row : rows)
            for (int i = 0; i < row.is_taken.size(); i++)
                if (!row.is_taken[i]) points.push({(row.first + i) * row.pitch, row.y});
        return points;
    }

private:
    bool converges = false;  // the meridians draw together as cos v, as on a sphere

    // The share of the grid's columns kept at this height: fewer toward a sphere's poles.
    double thinning(double y) const { return max(cos(v.value(y)), POLE_FAN / u.period()); }

    void space_sphere(int steps) {
        List<double> latitudes;
        for (int i = -steps / 4; i <= steps / 4; i++) latitudes.push(double(i) / steps * TURN);
        u = Axis::around(steps), v = Axis(latitudes, false), converges = true;
        // Mercator's projection keeps shapes, so that the thinned rows still join evenly.
        for (int i = 1; i < latitudes.size(); i++)
            v.places[i] = v.places[i - 1] + 1 / cos((latitudes[i] + latitudes[i - 1]) / 2);
    }

    // A face inside an outline may keep far from the outer equator, where v is a whole turn.
    static double widest_on_torus(const Surface& torus, const List<Ring>& rings,
                                  const Bounds& bounds, double least) {
        bool is_outlined = false;
        for (const Ring& ring : rings)
            is_outlined |= length(ring.lap()) < TURN / 2 && ring.area() > 0;
        if (!is_outlined || floor(bounds.low.y / TURN) != floor(bounds.high.y / TURN))
            return torus.radius + torus.tube;
        return max(max(torus.profile(bounds.low.y).x, torus.profile(bounds.high.y).x), least);
    }

    void space_patch(const Surface& patch, const List<Ring>& rings, double tolerance, Room& room) {
        const Bends bends(patch, rings, tolerance);
        if (!room.fits(2 * bends.steps[0].back() * bends.steps[1].back())) return;
        for (int axis = 0; axis < 2; axis++) {
            const List<double>& steps = bends.steps[axis];
            List<double> values;
            for (int i = 0, count = max(whole(ceil(steps.back() / STRETCH)), 1); i <= count; i++)
                values.push(interpolated(steps.back() * i / count, steps, bends.lines[axis]));
            (axis ? v : u) = Axis(values, part(patch.periods, axis) > 0);
        }
    }
};

// Turns a face's rings into closed polygons on the chart, cutting it open where it wraps around.
#pragma once

#include "charts.hpp"

// A ring that goes around a periodic surface (a "winder") does not close on the chart. Two of them
// bound a band, which is cut open along a bridge to make one polygon.
class Region {
public:
    List<Ring> polygons;  // the outline first
    Failure failure = Failure::NONE;
    bool is_inside_out = false;  // all the rings that go around had to be turned
    bool is_cut_open = false;
    int next_id;  // for the points that it adds

    Region(const Surface& surface, const Chart& chart, const List<Ring>& rings, int first_id)
        : next_id(first_id), surface(surface), chart(chart), periods(chart.periods()) {
        bool wraps[2] = {};
        for (const Ring& given : rings) {
            Ring ring = filled(chart.place(given));
            bool goes_around = false;
            for (int axis = 0; axis < 2; axis++)
                if (part(periods, axis) && abs(part(ring.lap(), axis)) > part(periods, axis) / 2)
                    goes_around = wraps[axis] = true;
            (goes_around ? winders : holes).push(moved(ring));
        }
        if (winders.is_empty() && is_outlined()) return;
        is_cut_open = true;
        if (winders.is_empty() && !periods.x && !periods.y) {
            polygons.push(whole_patch());
            return;
        }
        double level;
        if (winders.is_empty()) wraps[1] = !periods.x || (periods.y && !find_gap(level));
        if ((wraps[0] && wraps[1]) || winders.size() > 2) {
            failure = Failure::NO_BAND;
            return;
        }

        // A face that wraps in v is turned by a quarter, and treated as one that wraps in u.
        if ((is_turned = wraps[1])) {
            periods = {periods.y, periods.x};
            turn(winders, 1), turn(holes, 1);
        }
        failure = periods.y ? order_endless_band() : order_band();
        if (failure == Failure::NONE) failure = cut_open();
        if (failure != Failure::NONE) return;
        if (is_turned) turn(polygons, -1), turn(holes, -1);
        add_holes();
    }

private:
    const Surface& surface;
    const Chart& chart;
    Vec2 periods;
    List<Ring> winders, holes;  // once ordered, the winder below the face runs forward and is first
    bool is_turned = false;

    static void turn(List<Ring>& rings, int way) {
        for (Ring& ring : rings)
            for (Stop& stop : ring) stop.at = Vec2{stop.at.y, -stop.at.x} * way;
    }
    Vec2 on_chart(Vec2 at) const { return is_turned ? Vec2{-at.y, at.x} : at; }

    // Divides a straight path into single steps, without its ends. A pole's places share its id.
    Ring between(Vec2 start, Vec2 end, int id = NONE) {
        constexpr int PROBES = 64;  // since on a sphere the step varies along the path
        List<double> total(1, 0), shares(1, 0);
        for (int i = 1; i <= PROBES; i++) {
            const Vec2 last = lerp(start, end, shares.back());
            shares.push(double(i) / PROBES);
            total.push(total.back() +
                       chart.steps(on_chart(last), on_chart(lerp(start, end, shares.back()))));
        }
        Ring path;
        for (int i = 1, count = whole(ceil(total.back() - ALIGNED)); i < count; i++)
            path.push({id == NONE ? next_id++ : id,
                       lerp(start, end, interpolated(total.back() * i / count, total, shares))});
        return path;
    }

    // With places along each pole, so that every column of triangles can end on one.
    Ring filled(const Ring& ring) {
        Ring full;
        for (int i = 0; i < ring.size(); i++) {
            if (i && ring[i].id == ring[i - 1].id)
                full.append(between(ring.at(i - 1), ring.at(i), ring[i].id));
            full.push(ring[i]);
        }
        return full;
    }

    // Whether the largest ring is the face's outline. If so, makes the polygons.
    bool is_outlined() {
        if (holes.is_empty()) return false;
        Ring* largest = holes.begin();
        double area = 0;
        for (Ring& ring : holes)
            if (const double own = ring.area(); abs(own) > abs(area)) largest = &ring, area = own;
        if (area < 0 && may_be_hole(*largest)) return false;
        polygons.push(moved(*largest));
        add_holes();
        return true;
    }

    // Only on a closed surface can a face lie outside all of its loops.
    bool may_be_hole(const Ring& ring) const {
        const bool is_ball = surface.poles.size() == 2 && (periods.x || periods.y);
        if (!is_ball && !(periods.x && periods.y)) return false;
        // A ring with a seam has the face on both sides of that.
        Bounds box;
        box.add(ring);
        for (int axis = 0; axis < 2; axis++) {
            const double period = part(periods, axis);
            if (period && abs(part(box.high - box.low, axis) - period) < ALIGNED) return false;
        }
        // Chords can turn a crescent over that is thinner than their sag, a 30th of a step.
        const double perimeter = ring.perimeter();
        return -ring.area() > perimeter * min(perimeter, 8.0) * MAX_TURN / 32;
    }

    // Each is moved by whole periods into the outline, or else as near to it as can be.
    void add_holes() {
        Bounds outline;
        outline.add(polygons[0]);
        const Vec2 laps = chart.periods();
        for (const Ring& hole : holes) {
            if (hole.is_empty()) continue;
            const Vec2 probe = (hole.at(0) + hole.at(1)) * 0.5, apart = outline.middle() - probe;
            const auto offset = [&](int x, int y) {
                return Vec2{laps.x ? (round(apart.x / laps.x) + x) * laps.x : 0,
                            laps.y ? (round(apart.y / laps.y) + y) * laps.y : 0};
            };
            Vec2 best = offset(0, 0);
            for (int code = 0; code < 9 && (laps.x || laps.y); code++) {
                const Vec2 trial = offset((code / 3 + 1) % 3 - 1, (code + 1) % 3 - 1);
                if (!polygons[0].contains(probe + trial)) continue;
                best = trial;
                break;
            }
            polygons.push(hole.shifted(best));
        }
    }

    Ring whole_patch() {
        const Vec2 low = {0, 0}, high = {chart.u.places.back(), chart.v.places.back()};
        const Vec2 corners[] = {low, {high.x, low.y}, high, {low.x, high.y}, low};
        Ring ring;
        for (int i = 0; i < 4; i++)
            ring.push({next_id++, corners[i]}), ring.append(between(corners[i], corners[i + 1]));
        ring.push(ring[0]);
        return ring;
    }

    // A height on a torus that no hole reaches.
    bool find_gap(double& level) const {
        List<Bounds> boxes(holes.size());
        for (int i = 0; i < holes.size(); i++) boxes[i].add(holes[i]);
        level = 0;
        for (const Bounds& below : boxes) {
            double room = INFINITE;
            for (const Bounds& box : boxes)
                room = min(room, modulo(box.low.y - below.high.y, periods.y));
            level = below.high.y + room / 2;
            bool is_free = true;
            for (const Bounds& box : boxes)
                is_free &= modulo(level - box.low.y, periods.y) > box.high.y - box.low.y;
            if (is_free) return true;
        }
        return holes.is_empty();
    }

    // The mean height of a ring that goes around.
    static double level_of(const Ring& ring) {
        double sum = 0;
        for (int i = 1; i < ring.size(); i++)
            sum += (ring.at(i).x - ring.at(i - 1).x) * (ring.at(i).y + ring.at(i - 1).y) / 2;
        return sum / ring.lap().x;
    }

    Ring parallel(double level, bool is_pole) {
        const int id = next_id++;
        Ring ring;
        ring.push({id, {0, level}});
        ring.append(between({0, level}, {periods.x, level}, is_pole ? id : NONE));
        ring.push({id, {periods.x, level}});
        return ring;
    }

    Failure order_band() {
        const int given = winders.size();
        if (winders.size() < 2) {
            // Where the surface stops, below and above on the chart.
            const int axis = !is_turned;
            const Axis& across = is_turned ? chart.u : chart.v;
            const auto level_at = [&](double value) {
                return across.place(value) * (is_turned ? -1 : 1);
            };
            struct End {
                double level;
                bool exists, is_pole;
            } ends[2] = {};
            if (surface.is_patch()) {
                ends[is_turned] = {level_at(surface.bases[axis].low()), true, false};
                ends[!is_turned] = {level_at(surface.bases[axis].high()), true, false};
            }
            for (const Pole& pole : surface.poles)
                if (pole.axis == axis)
                    ends[pole.is_upper != is_turned] = {level_at(pole.value), true, true};
            if (winders.size() == 1 && ends[0].exists && ends[1].exists) {
                // A pole can close a face, where an open end would leave it without an edge.
                const bool is_one_pole = ends[0].is_pole != ends[1].is_pole;
                ends[is_one_pole ? ends[0].is_pole : winders[0].lap().x < 0].exists = false;
            }
            for (const End& end : ends)
                if (end.exists) winders.push(parallel(end.level, end.is_pole));
        }
        if (winders.size() != 2) return Failure::OPEN;
        const int lower = level_of(winders[0]) > level_of(winders[1]);
        is_inside_out = given > 0;
        for (int i = 0; i < 2; i++) {
            const bool is_backward = (winders[i].lap().x < 0) == (i == lower);
            if (is_backward) winders[i].reverse();
            if (i < given) is_inside_out &= is_backward;
        }
        if (lower) winders.reverse();
        return Failure::NONE;
    }

    // On a torus, only the rings' directions tell which is the lower.
    Failure order_endless_band() {
        if (winders.is_empty()) {
            double level;
            if (!find_gap(level)) return Failure::NO_WAY;
            winders.push(parallel(level, false));
            winders.push(winders[0].reversed());
        }
        if (winders.size() != 2 || winders[0].lap().x * winders[1].lap().x > 0)
            return Failure::UNPAIRED;
        if (winders[0].lap().x < 0) winders.reverse();
        const auto raise = [&](Ring& ring, double shortfall) {
            ring = ring.shifted({0, periods.y * (floor(shortfall / periods.y + ROUNDING) + 1)});
        };
        for (Ring& hole : holes) {
            const auto apart = [&](Vec2 at) { return abs(nearest_copy(at - hole.at(0)).x); };
            Vec2 below = winders[0].at(0);
            for (const Stop& stop : winders[0])
                if (apart(stop.at) < apart(below)) below = stop.at;
            raise(hole, below.y - hole.at(0).y);
        }
        raise(winders[1], level_of(winders[0]) - level_of(winders[1]));
        return Failure::NONE;
    }

    Vec2 nearest_copy(Vec2 way) const {
        return {way.x - round(way.x / periods.x) * periods.x, way.y};
    }

    // Bridges from the lower ring's top to the upper ring, by way of any holes in the way.
    Failure cut_open() {
        const Vec2 period = {periods.x, 0};
        for (Ring& lower = winders[0];;) {
            int top = 0;
            for (int i = 1; i + 1 < lower.size(); i++)
                if (lower.at(i).y > lower.at(top).y + ALIGNED * SQUASH) top = i;
            lower = lower.started_at(top);
            const Landing landing = find_landing();
            if (!landing.ring) return Failure::CROSSING;
            const bool is_hole = landing.ring != &winders[1];
            Ring target = landing.ring->started_at(landing.row);
            if (is_hole && target.area() > 0) target.reverse();
            const Vec2 end = lower.at(0) + landing.way;
            const Ring bridge = between(lower.at(0), end);
            const Stop foot = is_hole ? lower.back() : lower[0];
            lower.append(bridge.shifted(period));
            lower.append(target.shifted(period * (round((end.x - target.at(0).x) / period.x) + 1)));
            lower.append(bridge.reversed().shifted(is_hole ? period : Vec2{}));
            lower.push(foot);
            if (!is_hole) break;
            landing.ring->resize(0);
        }
        polygons.push(moved(winders[0]));
        return Failure::NONE;
    }

    struct Landing {
        Ring* ring;
        int row;
        Vec2 way;
    };

    // The nearest point, of the upper ring or of a higher hole, that the lower's start sees.
    Landing find_landing() const {
        List<Landing> choices;
        const auto offer = [&](Ring& ring, bool is_upper) {
            for (int row = 0; row + 1 < ring.size(); row++)
                if (const Vec2 way = nearest_copy(ring.at(row) - winders[0].at(0));
                    is_upper || way.y > 0)
                    choices.push({&ring, row, way});
        };
        offer(winders[1], true);
        for (Ring& hole : holes) offer(hole, false);
        // Prefer a cut straight up, since that keeps the columns of triangles whole.
        choices.sort_by([&](const Landing& own) {
            return squared(Vec2{own.way.x, own.way.y / periods.x});
        });
        for (const Landing& choice : choices)
            if (!blocks(winders, choice.way) && !blocks(holes, choice.way)) return choice;
        return {};
    }

    // Whether a ring meets the way from the lower's start, other than at its two ends.
    bool blocks(const List<Ring>& rings, Vec2 way) const {
        constexpr double INSIDE =
            1e-9;  // of a segment: beyond what rounding can move a shared point
        for (const Ring& ring : rings)
            for (int i = 1; i < ring.size(); i++) {
                const Vec2 tail = nearest_copy(ring.at(i - 1) - winders[0].at(0)),
                           span = ring.at(i) - ring.at(i - 1);
                const double turn = cross(way, span);
                if (abs(cross(tail, span) / turn - 0.5) < 0.5 - INSIDE &&
                    abs(cross(tail, way) / turn - 0.5) < 0.5 + INSIDE)
                    return true;
            }
        return false;
    }
};

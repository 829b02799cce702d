// Where to divide a curve, so that its chords stay within the tolerance.
#pragma once

#include "../../geometry/curves.hpp"

constexpr double MAX_TURN = 0.25;  // as in tolerances.py

// A regular step uses MARGIN of the tolerance. The rest lets a step grow by STRETCH (5% more sag)
// where that avoids a very short step at the end of an edge.
constexpr double MARGIN = 0.9;
constexpr double STRETCH = 1.025;

// A spline within this share of the tolerance of a line, a circle or an ellipse counts as one.
constexpr double RECOGNISED = 0.01;

// Points along a curve that give its size to a few parts in a thousand.
constexpr int SIZE_SAMPLES = 33;

// The triangles that may be made. Once too many are asked for, all work stops.
struct Room {
    u64 limit, claimed, refused;

    bool is_spent() const { return __atomic_load_n(&refused, __ATOMIC_RELAXED) > 0; }
    bool fits(double triangles) {
        if (!(triangles <= limit)) atomic_max(refused, u64(min(triangles, 1e18)) + 1);
        return !is_spent();
    }
    bool claim(double triangles) {
        return fits(triangles) && fits(atomic_add(claimed, u64(triangles)) + triangles);
    }
};

// Rounded first, so that a whole number stays itself.
inline int quartered(double steps) { return 4 * whole(ceil(round(min(steps, 1e9) * 25) / 100)); }

// Steps to a full turn. A multiple of four, so that an axis view sees the full width.
inline int circle_steps(double radius, double tolerance, Room& room) {
    const double steps = TURN / min(sqrt(8 * MARGIN * tolerance / radius), MAX_TURN / STRETCH);
    return room.fits(steps) ? quartered(steps) : 4;
}

// The parameters at which one edge is divided, ascending.
class Division {
public:
    Curve curve;
    List<double> t;
    int steps = 0;  // to a full turn, on a circle or an ellipse
    bool is_curved = false;

    Division() = default;
    Division(const Curve& curve, double low, double high, double tolerance, Room& room)
        : curve(curve), is_curved(curve.is_conic()), tolerance(tolerance), room(&room) {
        t.push(low), t.push(high);
        corners = t;
        if (curve.is_conic()) set_steps(circle_steps(curve.radius, tolerance, room));
        if (curve.form == Form::SPLINE && high > low) divide_spline();
    }

    // Divides a conic at the multiples of a turn over `count`, from its own x axis.
    void set_steps(int count) {
        const double step = TURN / count, low = t[0], high = t.back();
        if (!room->fits((high - low) / step)) return;
        steps = count;
        t.resize(1);
        const double first = floor(low / step + (STRETCH - 1)) + 1;
        const int inner = whole(ceil(high / step - (STRETCH - 1)) - first);
        for (int i = 0; i < inner; i++) t.push((first + i) / steps * TURN);
        // An arc is never a single chord, which a straight edge beside it might also be.
        if (inner <= 0) t.push((low + high) / 2);
        t.push(high);
        if (curve.form != Form::CIRCLE) halve_until_fine();
    }

    // Divides more finely, for faces that want each present step in so many pieces, or in 1.
    void obey(const List<double>& pieces) {
        if (!steps) return spread(pieces);
        double rate = 0, total = 0;
        for (int i = 0; i < pieces.size(); i++) {
            if (pieces[i] > 1) rate = max(pieces[i] / (t[i + 1] - t[i]), rate);
            total += pieces[i];
        }
        // A jump in a face's parameters is not cured by any number of steps, hence the cap.
        rate = min(rate, UNEVENNESS * total / (t.back() - t[0]));
        set_steps(max(steps, quartered(TURN * rate)));
    }

    template <class Test> bool halve_where(Test is_coarse) {
        List<double> finer(1, t[0]);
        for (int step = 0; step + 1 < t.size(); step++) {
            if (is_coarse(step)) finer.push((t[step] + t[step + 1]) / 2);
            finer.push(t[step + 1]);
        }
        if (finer.size() == t.size() || !room->fits(finer.size())) return false;
        t = moved(finer);
        return true;
    }

    double sag(int step) const { return straying(step).sag; }

private:
    // A cusp turns by half a circle however short the step, so halving must end somewhere.
    static constexpr int MAX_HALVINGS = 12;
    // How many times more points a conic may get for the sake of spacing them evenly.
    static constexpr double UNEVENNESS = 4;
    // As a share of the edge's span: how far from a knot its two tangents are taken.
    static constexpr double BESIDE_KNOT = 1e-9;

    struct Straying {
        double sag, turn, length;
    };
    List<double> corners;
    double tolerance = 0;
    Room* room = nullptr;

    Straying straying(int step) const {
        Vec3 points[5];
        for (int i = 0; i < 5; i++) points[i] = curve.at(lerp(t[step], t[step + 1], i / 4.0));
        const Vec3 way = unit(points[4] - points[0]);
        Straying found = {0, 0, length(points[4] - points[3])};
        for (int i = 1; i < 4; i++) {
            const Vec3 offset = points[i] - points[0], last = points[i] - points[i - 1];
            found.sag = max(found.sag, length(offset - way * dot(offset, way)));
            // The first and the last quarter's chords are three quarters of the step apart.
            found.turn += angle_between(last, points[i + 1] - points[i]) * 4 / 3;
            found.length += length(last);
        }
        return found;
    }

    List<Straying> strayings() const {
        List<Straying> all;
        double total = 0;
        for (int step = 0; step + 1 < t.size(); step++)
            all.push(straying(step)), total += all.back().length;
        // A hook that is small beside both the tolerance and the edge is not worth following.
        const double least = min(tolerance, total * MAX_TURN / TURN) / 2;
        for (Straying& own : all) own.turn = min(MAX_TURN * own.length / least, own.turn);
        return all;
    }

    void divide_spline() {
        const double low = t[0], high = t[1], beside = BESIDE_KNOT * (high - low);
        const Basis& basis = curve.basis;
        const double least_kink = basis.degree > 1 ? MAX_TURN / 8 : BESIDE_KNOT;
        const double first_lap = curve.period ? floor((low - basis.low()) / curve.period) : 0;
        t.resize(1), corners.resize(1);
        for (int lap = 0; lap < (curve.period ? 2 : 1); lap++)
            for (int i = basis.degree; i < basis.count; i++) {
                const double knot = basis.knots[i] + (first_lap + lap) * curve.period;
                if (knot <= t.back() + 2 * beside || knot >= high - 2 * beside) continue;
                t.push(knot);
                const Vec3 before = curve.evaluate(knot - beside).tangent;
                if (angle_between(before, curve.evaluate(knot + beside).tangent) > least_kink)
                    corners.push(knot);
            }
        t.push(high), corners.push(high);

        t = subdivided(t, max(2, 16 / (t.size() - 1)));
        const Vec3 start = curve.at(low), way = unit(curve.at(high) - start);
        double aside = 0, total = 0;
        List<double> pieces;
        const List<Straying> all = strayings();
        for (int step = 0; step < all.size(); step++) {
            const Vec3 offset = curve.at(t[step]) - start;
            aside = max(aside, length(offset - way * dot(offset, way)) + all[step].sag);
            total += all[step].length;
            const double need =
                max(sqrt(all[step].sag / (MARGIN * tolerance)), all[step].turn / MAX_TURN);
            pieces.push(need * STRETCH + BESIDE_KNOT);
        }
        is_curved = aside > RECOGNISED * min(tolerance, total);
        if (!is_curved) {
            curve = Curve(start, curve.at(high));
            t.resize(2), t[0] = 0, t[1] = 1;
            corners = t;
            return;
        }
        spread(pieces);
        if (t.size() == 2) t = subdivided(t, 2);
        is_curved = false;
        for (int step = 0; step + 1 < t.size() && !is_curved; step++)
            is_curved = sag(step) > BESIDE_KNOT * total;  // a polyline is its own chords
    }

    // Between each two corners, gives every step an equal share of `pieces`.
    void spread(const List<double>& pieces) {
        List<double> total(1, 0), even(1, t[0]);
        for (double own : pieces) total.push(total.back() + own);
        if (!room->fits(total.back())) return;
        for (int i = 1; i < corners.size(); i++) {
            const double from = interpolated(corners[i - 1], t, total),
                         to = interpolated(corners[i], t, total);
            for (int k = 1, count = whole(ceil(to - from)); k < count; k++)
                even.push(interpolated(lerp(from, to, double(k) / count), total, t));
            even.push(corners[i]);
        }
        t = moved(even);
        if (curve.form != Form::LINE) halve_until_fine();
    }

    void halve_until_fine() {
        for (int round = 0; round < MAX_HALVINGS; round++) {
            const List<Straying> all = strayings();
            const auto is_coarse = [&](int step) {
                return all[step].sag > MARGIN * STRETCH * STRETCH * tolerance ||
                       all[step].turn > MAX_TURN * STRETCH;
            };
            if (!halve_where(is_coarse)) return;
        }
    }
};

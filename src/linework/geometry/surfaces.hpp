// The surfaces of surfaces.py, revolved.py and nurbs.py, one point at a time.
#pragma once

#include "curves.hpp"

// A torus's hole under this share of its tube is only the rounding of two equal radii.
constexpr double PINHOLE = 1e-5;

// A patch's border is a pole, or one with the opposite border, if it misses that by this share of
// the patch's width there. A share of the diagonal would close every long, narrow fillet.
constexpr double PATCH_CLOSURE = 1e-3;

// Where the derivatives give no normal, it is taken this share of the way to the domain's middle.
constexpr double NUDGE = 1e-5;

// Normals around a pole that differ by less than this many radians belong to a smooth one.
constexpr double SMOOTH_POLE = 0.02;

// A border of the parameters that is a single point in space.
struct Pole {
    int axis;  // 0 where u is constant along the border, 1 where v is
    double value;
    bool is_upper, is_smooth;
    Vec3 point;
};

// The point of a surface that is nearest to another, and how far that one is.
struct Foot {
    Vec2 uv;
    SurfacePoint at;
    double miss;
};

class Surface {
public:
    Form form = Form::ABSENT;
    Vec3 origin = {}, x_axis = {}, y_axis = {}, z_axis = {};
    // The profile is (radius + slope v, v), or else (radius + tube cos v, tube sin v).
    double radius = 0, slope = 0, tube = 0;
    Basis bases[2] = {};
    ControlPoints control = {};
    Vec2 periods = {};  // 0 where it is not closed
    List<Pole> poles;

    Surface() = default;
    explicit Surface(Record record) : form(record.form) {
        if (form == Form::ABSENT) return;
        if (form == Form::PATCH) {
            for (Basis& basis : bases) basis.count = record.number();
            for (Basis& basis : bases) basis.degree = record.number();
            for (Basis& basis : bases) basis.knots = record.numbers(basis.count + basis.degree + 1);
            control = ControlPoints::read(record, bases[0].count * bases[1].count);
            size = control.box().diagonal();
            find_closure();
            return;
        }
        origin = record.vector();
        const Vec3 x = record.vector(), y = record.vector();
        if (form != Form::PLANE && form != Form::SPHERE) radius = record.number();
        if (form == Form::CONE) slope = __builtin_tan(record.number());
        if (form == Form::SPHERE || form == Form::TORUS) tube = record.number();
        set_axes(x, y);
    }

    static Surface plane(Vec3 origin, Vec3 normal) {
        Surface flat;
        flat.form = Form::PLANE, flat.origin = origin;
        flat.set_pole_axis(normal);
        return flat;
    }

    void set_pole_axis(Vec3 axis) {
        set_axes(perpendicular(axis), cross(axis, perpendicular(axis)));
    }

    bool is_patch() const { return form == Form::PATCH; }
    bool is_revolved() const { return form > Form::PLANE && form < Form::PATCH; }

    Vec2 profile(double v) const {
        return tube ? Vec2{radius, 0} + cos_sin(v) * tube : Vec2{radius + v * slope, v};
    }

    SurfacePoint evaluate(Vec2 uv) const {
        if (is_patch()) return patch_at(bases, control, wrapped(uv));
        if (form == Form::PLANE) return {origin + (x_axis * uv.x + y_axis * uv.y), x_axis, y_axis};
        const Vec2 turn = cos_sin(uv.x), at = profile(uv.y);
        const Vec2 along = tube ? Vec2{-at.y, at.x - radius} : Vec2{slope, 1};
        const Vec3 outward = x_axis * turn.x + y_axis * turn.y;
        // by_u is of unit length, so that a pole has its normal too.
        return {origin + (outward * at.x + z_axis * at.y), y_axis * turn.x - x_axis * turn.y,
                outward * along.x + z_axis * along.y};
    }

    // Of `at`, which is the surface at `uv`. At a pole, its limit.
    Vec3 normal(Vec2 uv, const SurfacePoint& at) const {
        const Vec3 product = cross(at.by_u, at.by_v);
        if (!is_patch()) return unit(product);
        const double area = length(product) * bases[0].width() * bases[1].width();
        if (area >= NUDGE * size * size / 10) return unit(product);
        const Vec2 middle =
            Vec2{bases[0].low() + bases[0].high(), bases[1].low() + bases[1].high()} * 0.5;
        const SurfacePoint inside = evaluate(lerp(wrapped(uv), middle, NUDGE));
        return unit(cross(inside.by_u, inside.by_v));
    }

    // How far a point lies outside the surface. On a patch the search starts at `near`.
    double height_of(Vec3 point, Vec2 near, double precision) const {
        if (is_patch()) {
            const Foot foot = descend(point, near, precision);
            return dot(point - foot.at.point, normal(foot.uv, foot.at));
        }
        const double z = dot(point - origin, z_axis);
        if (form == Form::PLANE) return z;
        const double r = length(point - origin - z_axis * z) - radius;
        return tube ? length(Vec2{r, z}) - tube : (r - slope * z) / sqrt(1 + slope * slope);
    }

    // Any foot that is `near_enough` ends the search.
    Foot invert(Vec3 point, double near_enough) const {
        if (is_patch()) return search(point, near_enough);
        const Vec3 offset = point - origin;
        Vec2 uv = {dot(offset, x_axis), dot(offset, y_axis)};
        if (is_revolved()) {
            const double r = length(uv) - radius, z = dot(offset, z_axis);
            double v = tube ? atan2(z, r) : (r * slope + z) / (1 + slope * slope);
            for (const Pole& pole : poles)
                v = pole.is_upper ? min(v, pole.value) : max(v, pole.value);
            uv = {modulo(atan2(uv.y, uv.x), TURN), v};
        }
        return foot_at(uv, point);
    }

    // Gauss-Newton on a patch, until a step would move the foot by less than `precision`.
    Foot descend(Vec3 point, Vec2 start, double precision) const {
        Foot best = foot_at(confined(start), point);
        double stride = 1;
        for (int i = 0; i < MAX_DESCENT_STEPS; i++) {
            Vec3 by[2] = {best.at.by_u * bases[0].width(), best.at.by_v * bases[1].width()};
            Vec2 pull = {};
            for (int axis = 0; axis < 2; axis++) {
                const double own = dot(by[axis], point - best.at.point), t = part(best.uv, axis);
                const bool is_at_end = own < 0 ? t <= bases[axis].low() : t >= bases[axis].high();
                if (is_at_end && !part(periods, axis)) by[axis] = {};
                else part(pull, axis) = own;
            }
            // Slight damping keeps the system regular at a pole, and for a parameter at its bound.
            const double damping = ROUNDING * (squared(by[0]) + squared(by[1]));
            const double a = squared(by[0]) + damping, b = dot(by[0], by[1]),
                         c = squared(by[1]) + damping;
            const Vec2 step =
                Vec2{c * pull.x - b * pull.y, a * pull.y - b * pull.x} * (stride / (a * c - b * b));
            if (!(dot(step, pull) > max(precision * precision, SETTLED * best.miss * best.miss)))
                break;
            const Vec2 next = best.uv + Vec2{step.x * bases[0].width(), step.y * bases[1].width()};
            const Foot trial = foot_at(confined(next), point);
            if (trial.miss < best.miss) best = trial, stride = min(2 * stride, 1.0);
            else stride /= 4;
        }
        return best;
    }

    // A converging search has reached its last digits after a step this short.
    double full_precision() const { return 1e-10 * size; }

    // Values of one parameter of a patch, at least so many, and close enough to show every bend.
    List<double> sample_lines(int axis, double from, double to, int least) const {
        const Basis& basis = bases[axis];
        const List<double> breaks = basis.breaks(from, to);
        const double a_span =
            2.0 * basis.count / (basis.breaks(basis.low(), basis.high()).size() - 1);
        return subdivided(breaks, whole(ceil(max(a_span, double(least) / (breaks.size() - 1)))));
    }

private:
    // A step that would take less than this share off the squared distance is not worth taking.
    static constexpr double SETTLED = 1e-8;
    // Samples from which a search starts: a coil's next turn may be nearer than the next sample.
    static constexpr int STARTS = 8;

    struct Sample {
        Vec2 uv;
        Vec3 point;
    };
    double size = 0;
    mutable List<Sample> samples;  // made at the first search

    void set_axes(Vec3 x, Vec3 y) {
        x_axis = x, y_axis = y, z_axis = cross(x, y);
        if (!is_revolved()) return;
        periods = {TURN, form == Form::TORUS && radius > tube * (1 + PINHOLE) ? TURN : 0};
        poles.resize(0);
        const auto add_pole = [&](double v, bool is_upper) {
            poles.push({1, v, is_upper, form == Form::SPHERE, origin + z_axis * profile(v).y});
        };
        if (form == Form::CONE) add_pole(-radius / slope, slope < 0);
        if (tube && !periods.y) {
            const double reach = __builtin_acos(clamp(-radius / tube, -1.0, 1.0));
            add_pole(-reach, false), add_pole(reach, true);
        }
    }

    Vec2 wrapped(Vec2 uv) const {
        return {periods.x ? bases[0].wrapped(uv.x) : uv.x,
                periods.y ? bases[1].wrapped(uv.y) : uv.y};
    }
    Vec2 confined(Vec2 uv) const {
        uv = wrapped(uv);
        return {clamp(uv.x, bases[0].low(), bases[0].high()),
                clamp(uv.y, bases[1].low(), bases[1].high())};
    }
    Foot foot_at(Vec2 uv, Vec3 point) const {
        const SurfacePoint at = evaluate(uv);
        return {uv, at, length(point - at.point)};
    }

    void find_closure() {
        constexpr int LINES = 6, LAST = LINES - 1;
        const auto place = [&](int axis, int own, int other) {
            const int i = axis ? other : own, j = axis ? own : other;
            return Vec2{lerp(bases[0].low(), bases[0].high(), double(i) / LAST),
                        lerp(bases[1].low(), bases[1].high(), double(j) / LAST)};
        };
        Vec3 grid[2][LINES][LINES];
        for (int i = 0; i < LINES; i++)
            for (int j = 0; j < LINES; j++)
                grid[0][i][j] = grid[1][j][i] = evaluate(place(0, i, j)).point;
        for (int axis = 0; axis < 2; axis++) {
            double along[LINES] = {}, widest = 0, longest = 0, gap = 0;
            for (int j = 0; j < LINES; j++) {
                double across = 0;
                for (int i = 0; i < LAST; i++) {
                    across += length(grid[axis][i + 1][j] - grid[axis][i][j]);
                    along[j] += length(grid[axis][j][i + 1] - grid[axis][j][i]);
                }
                widest = max(widest, across), longest = max(longest, along[j]);
                gap = max(gap, length(grid[axis][LAST][j] - grid[axis][0][j]));
            }
            if (gap < PATCH_CLOSURE * widest) part(periods, axis) = bases[axis].width();
            for (int end = 0; end < LINES; end += LAST) {
                if (!(along[end] < PATCH_CLOSURE * min(longest, widest))) continue;
                const auto normal_at = [&](int j) {
                    return normal(place(axis, end, j), evaluate(place(axis, end, j)));
                };
                bool is_smooth = true;
                for (int j = 1; j < LINES; j++)
                    is_smooth &= angle_between(normal_at(0), normal_at(j)) < SMOOTH_POLE;
                poles.push({axis, part(place(axis, end, 0), axis), end > 0, is_smooth,
                            grid[axis][end][0]});
            }
        }
    }

    Foot search(Vec3 point, double near_enough) const {
        if (samples.is_empty()) {
            // The middles of cells, since a search that starts on a pole cannot leave it.
            const List<double> us = sample_lines(0, bases[0].low(), bases[0].high(), 6);
            const List<double> vs = sample_lines(1, bases[1].low(), bases[1].high(), 6);
            for (int i = 1; i < us.size(); i++)
                for (int j = 1; j < vs.size(); j++) {
                    const Vec2 uv = Vec2{us[i - 1] + us[i], vs[j - 1] + vs[j]} * 0.5;
                    samples.push({uv, evaluate(uv).point});
                }
        }
        Foot best = {};
        double tried = -1;
        for (int attempt = 0; attempt < STARTS; attempt++) {
            const Sample* start = samples.begin();
            double least = INFINITE;
            for (const Sample& sample : samples)
                if (const double own = squared(sample.point - point); own > tried && own < least)
                    least = own, start = &sample;
            const Foot foot = descend(point, start->uv, full_precision());
            if (!attempt || foot.miss < best.miss) best = foot;
            if (best.miss <= near_enough) break;
            tried = least;
        }
        return best;
    }
};

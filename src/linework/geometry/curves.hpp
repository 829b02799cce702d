// The curves of curves.py and nurbs.py, one point at a time.
#pragma once

#include "nurbs.hpp"

// Of the control points' diagonal: ends this close are one point. Small curves far from the
// origin keep few of a file's digits.
constexpr double CURVE_CLOSURE = 1e-4;

// A point on the geometry needs about five steps. One far from it converges only linearly.
constexpr int MAX_DESCENT_STEPS = 40;

class Curve {
public:
    Form form = Form::LINE;
    Vec3 origin = {}, x_axis = {}, y_axis = {};  // a line's direction, or a conic's semi-axes
    double radius = 0;                           // a conic's greater one
    double period = 0;
    Basis basis = {};
    ControlPoints control = {};

    Curve() = default;
    Curve(Vec3 from, Vec3 to) : origin(from), x_axis(to - from) {}
    explicit Curve(Record record) : form(record.form) {
        if (form == Form::SPLINE) {
            basis.count = record.number(), basis.degree = record.number();
            basis.knots = record.numbers(basis.count + basis.degree + 1);
            control = ControlPoints::read(record, basis.count);
            const double gap = length(at(basis.low()) - at(basis.high()));
            if (gap < CURVE_CLOSURE * control.box().diagonal()) period = basis.width();
        } else if (form != Form::ABSENT) {
            origin = record.vector(), x_axis = record.vector();
            if (form == Form::LINE) return;
            y_axis = record.vector();
            const double a = record.number(), b = form == Form::CIRCLE ? a : record.number();
            x_axis = x_axis * a, y_axis = y_axis * b, radius = max(a, b), period = TURN;
        }
    }

    bool is_conic() const { return form == Form::CIRCLE || form == Form::ELLIPSE; }

    CurvePoint evaluate(double t) const {
        if (form == Form::SPLINE) return spline_at(basis, control, period ? basis.wrapped(t) : t);
        if (!is_conic()) return {origin + x_axis * t, x_axis};
        const Vec2 turn = cos_sin(t);
        return {origin + (x_axis * turn.x + y_axis * turn.y), y_axis * turn.x - x_axis * turn.y};
    }
    Vec3 at(double t) const { return evaluate(t).point; }

    // The parameter of a point that lies on the curve, or near it.
    double invert(Vec3 point) const {
        if (form == Form::SPLINE) return search(point);
        const double x = dot(point - origin, x_axis) / squared(x_axis);
        if (!is_conic()) return x;
        return modulo(atan2(dot(point - origin, y_axis) / squared(y_axis), x), TURN);
    }

private:
    // Descends from each sample that is nearer than its neighbours, as a coil has many.
    double search(Vec3 point) const {
        const List<double> t =
            subdivided(basis.breaks(basis.low(), basis.high()), 2 * basis.degree);
        List<double> miss;
        for (double sample : t) miss.push(squared(at(sample) - point));
        double best = t[0], least = INFINITE;
        for (int i = 0, last = t.size() - 1; i <= last; i++) {
            if (miss[max(i - 1, 0)] < miss[i] || miss[min(i + 1, last)] < miss[i]) continue;
            const double found = descend(point, t[i]), own = squared(at(found) - point);
            if (own < least) best = found, least = own;
        }
        return best;
    }

    double descend(Vec3 point, double t) const {
        CurvePoint here = evaluate(t);
        double stride = 1;
        for (int i = 0; i < MAX_DESCENT_STEPS; i++) {
            const double step =
                stride * dot(point - here.point, here.tangent) / squared(here.tangent);
            const double next = clamp(t + step, basis.low(), basis.high());
            if (!(abs(step) > 0) || abs(next - t) < ROUNDING * basis.width()) break;
            const CurvePoint there = evaluate(next);
            if (squared(point - there.point) < squared(point - here.point)) {
                t = next, here = there, stride = min(2 * stride, 1.0);
            } else {
                stride /= 4;
            }
        }
        return t;
    }
};

// Rational B-splines: their points and first derivatives.
#pragma once

#include "packed.hpp"

// The B-spline functions of one parameter.
struct Basis {
    const double* knots;
    int count, degree;

    double low() const { return knots[degree]; }
    double high() const { return knots[count]; }
    double width() const { return high() - low(); }
    double wrapped(double t) const {
        return t < low() || t > high() ? low() + modulo(t - low(), width()) : t;
    }

    // `from`, the distinct knots between the two, and `to`.
    List<double> breaks(double from, double to) const {
        List<double> found(1, from);
        for (int i = degree; i <= count; i++)
            if (knots[i] > found.back() && knots[i] < to) found.push(knots[i]);
        found.push(to);
        return found;
    }

    // Writes the degree + 1 functions that are not zero at t, and returns the number of the first.
    int evaluate(double t, double* value, double* slope) const {
        int span = last_at_most(knots, degree, count - 1, max(t, low()));
        while (knots[span] == knots[span + 1]) span--;
        value[0] = 1;
        for (int order = 1; order <= degree; order++) {  // Cox and de Boor's recurrence
            double carried = 0, last_share = 0;
            for (int i = 0; i < order; i++) {
                const double left = knots[span + 1 + i - order], right = knots[span + 1 + i];
                const double share = value[i] / (right - left);
                value[i] = carried + (right - t) * share;
                slope[i] = order * (last_share - share);
                carried = (t - left) * share, last_share = share;
            }
            value[order] = carried, slope[order] = order * last_share;
        }
        return span - degree;
    }
};

// A sum of weighted points, in homogeneous coordinates.
struct Weighted {
    Vec3 sum;
    double weight;

    void add(const Weighted& other, double share) {
        sum = sum + other.sum * share, weight += other.weight * share;
    }
    Vec3 point() const { return sum * (1 / weight); }
    Vec3 derivative(const Weighted& slope) const {
        return (slope.sum - point() * slope.weight) * (1 / weight);
    }
};

struct ControlPoints {
    const double *coordinates, *weights;
    int count;

    static ControlPoints read(Record& record, int count) {
        return {record.numbers(3 * count), record.numbers(count), count};
    }
    Vec3 point(int i) const {
        return {coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]};
    }
    Weighted operator[](int i) const { return {point(i) * weights[i], weights[i]}; }
    Box box() const {
        Box all;
        for (int i = 0; i < count; i++) all.add(point(i));
        return all;
    }
};

struct CurvePoint {
    Vec3 point, tangent;
};

struct SurfacePoint {
    Vec3 point, by_u, by_v;
};

#define STACK_DOUBLES(count) static_cast<double*>(__builtin_alloca(sizeof(double) * (count)))

CALLED CurvePoint spline_at(const Basis& basis, const ControlPoints& control, double t) {
    const int order = basis.degree + 1;
    double *value = STACK_DOUBLES(2 * order), *slope = value + order;
    const int first = basis.evaluate(t, value, slope);
    Weighted at = {}, along = {};
    for (int i = 0; i < order; i++) {
        at.add(control[first + i], value[i]);
        along.add(control[first + i], slope[i]);
    }
    return {at.point(), at.derivative(along)};
}

CALLED SurfacePoint patch_at(const Basis* bases, const ControlPoints& control, Vec2 uv) {
    const int rows = bases[0].degree + 1, columns = bases[1].degree + 1;
    double *u = STACK_DOUBLES(2 * (rows + columns)), *v = u + 2 * rows;
    const int row = bases[0].evaluate(uv.x, u, u + rows);
    const int column = bases[1].evaluate(uv.y, v, v + columns);
    Weighted at = {}, by_u = {}, by_v = {};
    for (int i = 0; i < rows; i++) {
        Weighted on_row = {}, along_row = {};
        for (int j = 0; j < columns; j++) {
            const Weighted point = control[(row + i) * bases[1].count + column + j];
            on_row.add(point, v[j]);
            along_row.add(point, v[columns + j]);
        }
        at.add(on_row, u[i]), by_u.add(on_row, u[rows + i]), by_v.add(along_row, u[i]);
    }
    return {at.point(), at.derivative(by_u), at.derivative(by_v)};
}

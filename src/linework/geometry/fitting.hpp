// Recognises conics, quadrics and tori from points on them.
#pragma once

#include "scalars.hpp"

// An arc flatter than this (radius over extent) says too little about where its centre is.
constexpr double FLATTEST = 1e3;

// Radians within which the normals of one surface agree.
constexpr double SAME_NORMAL = 3e-4;

// A tall matrix, reduced to the R of its QR factors. The normal equations would square its
// condition, and short arcs have no digits to spare.
template <int N> class Rows {
public:
    void add(const double (&row)[N]) {
        for (int k = 0; k < N; k++) columns[k].push(row[k]);
    }

    void reduce() {  // modified Gram-Schmidt
        const int count = columns[0].size();
        for (int k = 0; k < N; k++) {
            const double square = product(columns[k].begin(), columns[k].begin(), count);
            r[k][k] = max(sqrt(square), k ? EPSILON * r[0][0] : 0);
            for (int j = k + 1; j < N && square > 0; j++) {
                const double share =
                    product(columns[k].begin(), columns[j].begin(), count) / square;
                r[k][j] = share * r[k][k];
                for (int i = 0; i < count; i++) columns[j][i] -= share * columns[k][i];
            }
        }
    }

    // The x for which the other columns best give the last.
    void fit_last(double (&x)[N]) const {
        for (int k = 0; k < N; k++) x[k] = k == N - 1 ? -r[k][k] : 0;
        divide(x);
    }
    void divide(double (&x)[N]) const {  // by R
        for (int k = N - 1; k >= 0; k--) {
            for (int j = k + 1; j < N; j++) x[k] -= r[k][j] * x[j];
            x[k] /= r[k][k];
        }
    }
    void divide_by_transpose(double (&x)[N]) const {
        for (int k = 0; k < N; k++) {
            for (int j = 0; j < k; j++) x[k] -= r[j][k] * x[j];
            x[k] /= r[k][k];
        }
    }

    static double product(const double* a, const double* b, int count) {
        double sums[4] = {};  // four, so that no addition waits for the last
        int i = 0;
        for (; i + 4 <= count; i += 4)
            for (int k = 0; k < 4; k++) sums[k] += a[i + k] * b[i + k];
        for (; i < count; i++) sums[0] += a[i] * b[i];
        return (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }

private:
    List<double> columns[N];
    double r[N][N] = {};
};

struct Conic {
    Vec3 centre, major, minor;
};

struct FlatConic {
    Vec2 centre, major, minor;

    // To first order.
    bool passes_within(double reach, const List<Vec2>& points) const {
        const Vec2 a = major * (1 / squared(major)), b = minor * (1 / squared(minor));
        for (Vec2 point : points) {
            const Vec2 on_circle = {dot(point - centre, a), dot(point - centre, b)};
            const double radius = length(on_circle);
            const double slope = length(a * on_circle.x + b * on_circle.y) / radius;
            if (!(abs(radius - 1) <= reach * slope)) return false;
        }
        return length(major) < FLATTEST;
    }
};

inline FlatConic fitted_circle(const List<Vec2>& points) {
    Rows<4> rows;
    for (Vec2 p : points) rows.add({2 * p.x, 2 * p.y, 1, squared(p)});
    double x[4];
    rows.reduce(), rows.fit_last(x);
    const double radius = sqrt(x[2] + x[0] * x[0] + x[1] * x[1]);
    return {{x[0], x[1]}, {radius, 0}, {0, radius}};
}

// The origin is the points' mean, so it is inside and the equation's constant cannot vanish.
inline FlatConic fitted_ellipse(const List<Vec2>& points) {
    Rows<6> rows;
    for (Vec2 p : points) rows.add({p.x * p.x, 2 * p.x * p.y, p.y * p.y, 2 * p.x, 2 * p.y, 1});
    double x[6];
    rows.reduce(), rows.fit_last(x);
    const double a = x[0], b = x[1], c = x[2], squash = length(Vec2{(a - c) / 2, b});
    const Vec2 centre = Vec2{b * x[4] - c * x[3], b * x[3] - a * x[4]} * (1 / (a * c - b * b));
    const double level = 1 - dot(centre, {x[3], x[4]});
    const Vec2 way = cos_sin(atan2(-b, (c - a) / 2) / 2);
    return {centre, way * sqrt(level / ((a + c) / 2 - squash)),
            Vec2{-way.y, way.x} * sqrt(level / ((a + c) / 2 + squash))};
}

// The circle, or else the ellipse, that passes within the tolerance of all the points. Three lie
// on some circle and five on some ellipse, so it takes one more to recognise either.
inline bool fit_conic(const List<Vec3>& points, double tolerance, Conic& conic) {
    Vec3 middle = {}, normal = {}, farthest = {};
    for (Vec3 point : points) middle = middle + point * (1.0 / points.size());
    for (int i = 0; i < points.size(); i++) {
        const Vec3 spoke = points[i] - middle;
        normal = normal + cross(spoke, points[(i + 1) % points.size()] - middle);
        if (squared(spoke) > squared(farthest)) farthest = spoke;
    }
    normal = unit(normal);
    const Vec3 y_axis = unit(cross(normal, farthest)), x_axis = cross(y_axis, normal);
    const double size = length(farthest);
    List<Vec2> flat;
    double width = 0;
    for (Vec3 point : points) {
        if (abs(dot(point - middle, normal)) > tolerance) return false;
        flat.push(Vec2{dot(point - middle, x_axis), dot(point - middle, y_axis)} * (1 / size));
        width = max(width, abs(flat.back().y) * size);
    }
    if (width <= tolerance || points.size() < 4) return false;
    FlatConic found = fitted_circle(flat);
    if (!found.passes_within(tolerance / size, flat) && points.size() > 5)
        found = fitted_ellipse(flat);
    if (!found.passes_within(tolerance / size, flat)) return false;
    const auto placed = [&](Vec2 a) { return (x_axis * a.x + y_axis * a.y) * size; };
    conic = {middle + placed(found.centre), placed(found.major), placed(found.minor)};
    return true;
}

struct Oriented {
    Vec3 point, normal;
};

inline bool are_parallel(Vec3 a, Vec3 b) { return length(cross(a, b)) <= SAME_NORMAL; }

// The products of two of 1, x, y, z and x² + y² + z², at one point. The last of these is a sum of
// other products, so its product with 1 is left out.
struct CyclideTerms {
    static constexpr int COUNT = 14;
    double value[14];
    Vec3 gradient[14];

    void set(Vec3 p) {
        const double factor[] = {1, p.x, p.y, p.z, squared(p)};
        const Vec3 slope[] = {{}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, p * 2};
        for (int i = 0, k = 0; i < 5; i++)
            for (int j = i; j < (i ? 5 : 4); j++, k++) {
                value[k] = factor[i] * factor[j];
                gradient[k] = slope[i] * factor[j] + slope[j] * factor[i];
            }
    }
    Vec3 gradient_of(const double* weights) const {
        Vec3 sum = {};
        for (int k = 0; k < COUNT; k++) sum = sum + gradient[k] * weights[k];
        return sum;
    }
};

// Whether points with their unit normals lie on one quadric or torus, to a share of their size.
// Every such surface is the zero set of a sum of CyclideTerms, so one is fitted.
inline bool on_one_cyclide(const List<Oriented>& samples, double slack) {
    constexpr int N = CyclideTerms::COUNT, POWER_STEPS = 6;
    Box box;
    for (const Oriented& sample : samples) box.add(sample.point);
    List<CyclideTerms> terms(samples.size());
    Rows<N> errors;
    for (int i = 0; i < samples.size(); i++) {
        terms[i].set((samples[i].point - (box.low + box.high) * 0.5) * (1 / box.diagonal()));
        const Vec3 a = perpendicular(samples[i].normal), b = cross(samples[i].normal, a);
        double rows[3][N];
        for (int k = 0; k < N; k++) {
            rows[0][k] = terms[i].value[k] * (1 / slack);
            rows[1][k] = dot(terms[i].gradient[k], a) * (1 / SAME_NORMAL);
            rows[2][k] = dot(terms[i].gradient[k], b) * (1 / SAME_NORMAL);
        }
        for (const auto& row : rows) errors.add(row);
    }
    errors.reduce();

    // Inverse iteration finds the least error for a given gradient along the normals. A squared
    // plane vanishes on the points too, but its gradient is zero there.
    double best[N];
    for (int step = 0; step < POWER_STEPS; step++) {
        double next[N] = {};
        for (int i = 0; i < samples.size(); i++) {
            const Vec3 normal = samples[i].normal;
            const double steepness = step ? dot(terms[i].gradient_of(best), normal) : 1.0 / (i + 1);
            for (int k = 0; k < N; k++) next[k] += steepness * dot(terms[i].gradient[k], normal);
        }
        errors.divide_by_transpose(next), errors.divide(next);
        const double size = sqrt(Rows<N>::product(next, next, N));
        for (int k = 0; k < N; k++) best[k] = next[k] / size;
    }
    for (int i = 0; i < samples.size(); i++) {
        const Vec3 gradient = terms[i].gradient_of(best);
        if (!(abs(Rows<N>::product(terms[i].value, best, N)) < slack * length(gradient)))
            return false;
        if (!are_parallel(unit(gradient), samples[i].normal)) return false;
    }
    return true;
}

// Where edges lie on their curves. STEP gives only their vertices.
#include "../../geometry/curves.hpp"

// The parameters between two points of a curve, going forward along it.
KERNEL(64) void find_spans(int edge, Packed curves, Span<const Vec3> ends, Span<Vec2> spans) {
    const Curve curve(curves[edge]);
    const Vec3 first = ends[2 * edge], last = ends[2 * edge + 1];
    Vec2& span = spans[edge];
    if (curve.form == Form::ABSENT) {
        span = {0, 1};
        return;
    }
    if (curve.form == Form::SPLINE) {
        // Most splines run just from vertex to vertex, which spares the search.
        span = {curve.basis.low(), curve.basis.high()};
        const double miss = max(length(curve.at(span.x) - first), length(curve.at(span.y) - last));
        const bool is_loop = length(last - first) <= miss;
        if (miss < CURVE_CLOSURE * curve.control.box().diagonal() && (is_loop || !curve.period))
            return;
        if (is_zero(last - first) && !curve.period) return;  // closed, though with a gap
    }
    span = {curve.invert(first), curve.invert(last)};
    if (!curve.period) return;
    const double along = modulo(span.y - span.x, curve.period);
    span.y = span.x + (along > sqrt(EPSILON) * curve.period ? along : curve.period);
}

// So many points of each edge, at even steps of its parameter.
KERNEL(256)
void sample_edges(int index, Packed curves, Span<const Vec2> spans, Span<const int> edges,
                  int count, Span<Vec3> points) {
    const Curve curve(curves[edges[index]]);
    const Vec2 span = spans[edges[index]];
    for (int i = 0; i < count && curve.form != Form::ABSENT; i++)
        points[i64(index) * count + i] = curve.at(lerp(span.x, span.y, i / (count - 1.0)));
}

// Small kernels that use all of the prelude, with answers that numpy can give.
#include "shapes.cuh"

KERNEL(16) void count_visits(int index, Span<int> visits) { atomic_add(visits[index], 1); }

KERNEL(16) void count_all(int index, Span<int> total) { atomic_add(total[0], 1); }

KERNEL(64) void project(int index, const Tables& tables, Span<Row> out, int cause, double shift) {
    const Vec3 p = tables.points[index] * tables.frame.scale;
    Row& row = out[index];
    row.flag = tables.flip;
    for (int axis = 0; axis < 2; axis++) row.xy[axis] = dot(p, tables.frame.axes[axis]) + shift;
    row.cause = Cause(cause);
}

// The pattern that compilers are keenest to fuse.
KERNEL(64) void turn(int index, Span<const Row> rows, Span<Row> out, double c, double s) {
    const double x = rows[index].xy[0], y = rows[index].xy[1];
    out[index].xy[0] = x * c - y * s;
    out[index].xy[1] = y * c + x * s;
}

KERNEL(64) void arithmetic(int index, Span<const double> x, Span<double> out) {
    const double a = x[index], b = x[(index + 1) % x.size];
    const float f = float(a), g = float(b);
    const i64 big = i64(floor(a * 1e9));
    const double results[10] = {
        sqrt(abs(a)), a / b,    min(a, b),         sqrt(abs(f)),        f / g,
        floor(g),     f * g + f, double(big / 1000), double(abs(big) >> 7), f * 1e-30f * 1e-10f,
    };
    for (int i = 0; i < 10; i++) out[index * 10 + i] = results[i];
}

// A compiler that sees the constant may reach for an instruction with another rule for ties.
KERNEL(64) void against_zero(int index, Span<const double> x, Span<double> out) {
    const double a = x[index];
    const float f = float(a);
    const double results[8] = {min(a, 0.0),  min(0.0, a),  max(a, 0.0),  max(0.0, a),
                               min(f, 0.0f), min(0.0f, f), max(f, 0.0f), max(0.0f, f)};
    for (int i = 0; i < 8; i++) out[index * 8 + i] = results[i];
}

KERNEL(64) void test_lanes(int index, Span<const Node> nodes, Span<Node> out, float x) {
    const Lanes &low = nodes[index].low, &high = nodes[index].high;
    Node& result = out[index];
    result.low = select(low < high, abs(low * x - high), -max(low, x) + min(low, high));
    result.high = x - high;
    result.high.set(index % 8, low[index % 7]);
    const u32 mask = low >= x;
    const u32 found[8] = {
        low <= high, low > high, mask, u32(count_bits(mask)), u32(lowest_bit(mask | 256)),
        bits_of(smallest(low)), bits_of(largest(high)), x < high,
    };
    for (int i = 0; i < 8; i++) result.children[i] = found[i];
}

KERNEL(16) void reduce(int index, Span<const u64> keys, Span<int> ints, Span<u64> extremes) {
    const int low = int(keys[index] & 0xffff) - 0x8000;
    atomic_add(ints[0], low);
    atomic_min(ints[1], low);
    atomic_max(ints[2], low);
    atomic_or(ints[3], 1 << (low & 15));
    atomic_min(extremes[0], keys[index]);
    atomic_max(extremes[1], keys[index]);
}

// Wrong on purpose: its result depends on the order of the threads.
KERNEL(16) void append(int index, Span<int> count, Span<int> out) {
    out[atomic_add(count[0], 1)] = index;
}

// Wrong on purpose: two threads may read the same count.
KERNEL(16) void collide(int, Span<int> count) { count[0]++; }

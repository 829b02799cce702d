// Prepares forms, and measures how parts touch, match and show.
#include "solids.hpp"

// Reorders the form's triangles. There must be room for twice as many nodes.
KERNEL(1)
void build_trees(int row, Span<const Vec3> points, Span<Corners> triangles, Span<Form> forms,
                 Span<BoxNode> nodes) {
    Form& form = forms[row];
    if (!form.triangle_count) return;
    List<BoxTree::Item> items(form.triangle_count);
    List<Corners> given;
    for (int t = 0; t < form.triangle_count; t++) {
        given.push(triangles[form.first_triangle + t]);
        items[t].number = t;
        for (const int point : given[t].point) items[t].box.add(points[point]);
    }
    const BoxTree tree(moved(items));
    for (int t = 0; t < form.triangle_count; t++)
        triangles[form.first_triangle + t] = given[tree.items[t].number];
    form.node_count = tree.nodes.size();
    for (int n = 0; n < form.node_count; n++) nodes[form.first_node + n] = tree.nodes[n];
}

// A narrow lip holds as well as a wide face. So triangles are drawn by their perimeter as well as
// by their area, and every other sample lies close to a side, where two faces may just overlap.
KERNEL(1)
void sample_forms(int row, Span<const Vec3> points, Span<const Corners> triangles,
                  Span<const Form> forms, Span<Sample> samples) {
    constexpr double INSET = 8;  // errors; a strip that is narrower holds nothing
    const Form& form = forms[row];
    const auto corner = [&](int t, int k) {
        return points[triangles[form.first_triangle + t].point[k]];
    };
    const auto area_vector = [&](int t) {
        return cross(corner(t, 1) - corner(t, 0), corner(t, 2) - corner(t, 0)) * 0.5;
    };
    List<Vec2> sizes;  // area and perimeter
    Vec2 total = {};
    for (int t = 0; t < form.triangle_count; t++) {
        Vec2 size = {length(area_vector(t)), 0};
        for (int k = 0; k < 3; k++) size.y += length(corner(t, after(k)) - corner(t, k));
        sizes.push(size), total = total + size;
    }
    List<double> share_before(1, 0);
    for (const Vec2 size : sizes)
        share_before.push(share_before.back() + (size.x / total.x + size.y / total.y) / 2);

    for (int n = 0; n < form.sample_count; n++) {
        // Steps of the golden ratio, so that the first few samples are spread over all of it too.
        const double share = modulo(0.5 + n * 0.6180339887498949, 1);
        const int t = last_at_most(share_before.begin(), 0, share_before.size() - 2, share),
                  k = n % 3;
        const Vec3 a = corner(t, after(k)), b = corner(t, before(k));
        const Vec2 at = spread_point(n);
        const double inset = INSET * form.error * length(b - a) / (2 * sizes[t].x);
        const double height = n % 2 ? min(inset, 1. / 3) : 1 - sqrt(at.y);
        samples[form.first_sample + n] = {
            lerp(lerp(a, b, at.x), corner(t, k), height), unit(area_vector(t)),
            sizes[t].x / ((share_before[t + 1] - share_before[t]) * form.sample_count)};
    }
}

struct Pair {
    int a, b;
    double gap;    // the widest that is still a contact
    double depth;  // likewise for an overlap
};

// The part of one surface that lies on another. All but the area are weighted by it.
struct Contact {
    double area;
    Vec3 point, normal;  // outward from the first
};

KERNEL(1) void touch_parts(int row, Solids solids, Span<const Pair> pairs, Span<Contact> contacts) {
    const Pair pair = pairs[row];
    Contact sum = {};
    for (int n = 0; n < solids.form_of(pair.a).sample_count; n++) {
        const Sample own = solids.sample(pair.a, n);
        const Vec3 p = solids.in_form(pair.b, own.point);
        const Nearest other = solids.nearest(solids.form_of(pair.b), p, pair.depth);
        if (other.distance >= pair.gap && other.height > -other.distance) continue;
        // Faces that meet along an edge, or are flush, bear next to nothing.
        constexpr double BESIDE = 0.01;
        const double facing = -dot(own.normal, solids.placements[pair.b].turn(other.normal));
        const double area = own.area * (facing > 0.5 ? 1 : BESIDE);
        sum = {sum.area + area, sum.point + own.point * area, sum.normal + own.normal * area};
    }
    contacts[row] = sum;
}

// Whether a rigid map lays one form's samples on another's surface, and its inverse the other's.
KERNEL(4)
void match_forms(int row, Solids solids, Pair pair, Span<const Transform> maps, Span<int> found) {
    const Transform& map = maps[row];
    const Form &a = solids.forms[pair.a], &b = solids.forms[pair.b];
    const auto is_on = [&](const Form& form, Vec3 p) {
        return solids.nearest(form, p, pair.gap).distance < pair.gap;
    };
    if (atomic_load(found[0])) return;
    for (int n = 0; n < a.sample_count; n++)
        if (!is_on(b, map.apply(solids.samples[a.first_sample + n].point))) return;
    for (int n = 0; n < b.sample_count; n++)
        if (!is_on(a, map.turn_back(solids.samples[b.first_sample + n].point - map.shift))) return;
    atomic_or(found[0], 1);
}

struct Glance {
    Vec3 toward_eye;
    int part;
    int pose;  // a row of the offsets, each of which has one for each part that is present
};

// The area that a part shows, and would show if only those of its own team were there.
KERNEL(1)
void glance_at_parts(int row, Solids solids, Span<const Glance> glances, Span<const int> present,
                     Span<const int> team, Span<const Vec3> offsets, Span<Vec2> areas) {
    constexpr int SAMPLES = 128;  // the half that face the eye tell a share to within a tenth
    const Glance glance = glances[row];
    const int own = glance.part;
    const Vec3 way = glance.toward_eye, *offset = &offsets[i64(glance.pose) * present.size];
    const Form& form = solids.form_of(present[own]);

    // Only what reaches over it on the page can hide it.
    List<int> mates, others;
    const Ball ball = solids.ball(present[own]);
    for (int other = 0; other < present.size; other++) {
        const Ball its = solids.ball(present[other]);
        const Vec3 apart = its.center + offset[other] - ball.center - offset[own];
        if (const double reach = ball.radius + its.radius;
            length(cross(apart, way)) < reach && dot(apart, way) > -reach)
            (team[other] == team[own] ? mates : others).push(other);
    }
    const auto is_hidden = [&](const List<int>& hiders, Vec3 point) {
        for (int& other : hiders) {
            const double least = other == own ? form.error : -form.error;
            if (!solids.is_met(present[other], point + offset[own] - offset[other], way, least))
                continue;
            swap(other, hiders[0]);  // it is likely to hide the next point too
            return true;
        }
        return false;
    };
    Vec2 sum = {};
    for (int n = 0; n < min(form.sample_count, SAMPLES); n++) {
        const Sample sample = solids.sample(present[own], n);
        const double area = sample.area * form.sample_count * abs(dot(sample.normal, way));
        if (!is_hidden(mates, sample.point))
            sum = sum + Vec2{is_hidden(others, sample.point) ? 0 : area, area};
    }
    areas[row] = sum;
}

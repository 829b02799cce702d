// Rigid parts as trees of triangles, and what a line or a point finds in them.
#pragma once

#include "../geometry/box_tree.hpp"

struct Corners {
    int point[3];
};

// A point of a form's surface, which stands for some of its area.
struct Sample {
    Vec3 point, normal;
    double area;
};

struct Form {
    int first_triangle, triangle_count;
    int first_node, node_count;
    int first_sample, sample_count;
    double error;  // how far its triangles may lie from its true surface
};

// Where a line passes through a triangle.
struct Crossing {
    double along;
    bool enters;
};

struct Ball {
    Vec3 center;
    double radius;
};

struct Nearest {
    double distance;
    Vec3 normal;
    double height;  // over the triangle's plane
};

inline double distance_to(const Box& box, Vec3 p) {
    const Vec3 below = box.low - p, above = p - box.high;
    return length(Vec3{max(max(below.x, above.x), 0.0), max(max(below.y, above.y), 0.0),
                       max(max(below.z, above.z), 0.0)});
}

inline double distance_to(const Vec3* corner, Vec3 normal, Vec3 p) {
    double to_side = INFINITE;
    bool is_over = !is_zero(normal);
    for (int k = 0; k < 3; k++) {
        const Vec3 a = corner[k], b = corner[after(k)];
        is_over &= dot(cross(b - a, p - a), normal) >= 0;
        to_side = min(to_side, squared(lerp(a, b, closest(a, b, p)) - p));
    }
    return is_over ? abs(dot(p - corner[0], normal)) : sqrt(to_side);
}

// The stretch of a line from `least` on. Slabs that it runs along give infinities, which compare
// as they should.
struct Line {
    Vec3 start, way, per_way;
    double least;

    Line(Vec3 start_, Vec3 way_, double least_)
        : start(start_), way(way_), per_way{1 / way.x, 1 / way.y, 1 / way.z}, least(least_) {}

    bool meets(const Box& box) const {
        double from = least, to = INFINITE;
        for (int axis = 0; axis < 3; axis++) {
            const double a = (part(box.low, axis) - part(start, axis)) * part(per_way, axis);
            const double b = (part(box.high, axis) - part(start, axis)) * part(per_way, axis);
            from = max(min(a, b), from), to = min(max(a, b), to);
        }
        return from <= to;
    }
};

struct Solids {
    Span<const Vec3> points;
    Span<const Corners> triangles;  // in the order of each form's tree
    Span<const BoxNode> nodes;
    Span<const Sample> samples;
    Span<const Form> forms;
    Span<const int> form;              // of each part
    Span<const Transform> placements;  // of each part, from its form to the world

    const Form& form_of(int part) const { return forms[form[part]]; }
    Vec3 in_form(int part, Vec3 p) const {
        return placements[part].turn_back(p - placements[part].shift);
    }
    Ball ball(int part) const {
        const Box& box = nodes[form_of(part).first_node].box;
        return {placements[part].apply((box.low + box.high) * 0.5), box.diagonal() / 2};
    }
    Sample sample(int part, int number) const {
        const Sample& own = samples[form_of(part).first_sample + number];
        return {placements[part].apply(own.point), placements[part].turn(own.normal), own.area};
    }

    template <class Meets, class Visit> void walk(const Form& own, Meets meets, Visit visit) const {
        const Span<const BoxNode> tree = {nodes.data + own.first_node, own.node_count};
        walk_boxes(tree, tree.size, meets, [&](int place) {
            const int* point = triangles[own.first_triangle + place].point;
            const Vec3 corner[] = {points[point[0]], points[point[1]], points[point[2]]};
            visit(corner);
        });
    }

    // Calls visit(crossing) for those beyond `least`, in no order, until that returns false.
    template <class Visit>
    void cross_part(int part, Vec3 start, Vec3 way, double least, Visit visit) const {
        const Line line(in_form(part, start), placements[part].turn_back(way), least);
        bool goes_on = true;
        const auto meets = [&](const Box& box) { return goes_on && line.meets(box); };
        walk(form_of(part), meets, [&](const Vec3* corner) {
            const Vec3 a = corner[0] - line.start, b = corner[1] - line.start,
                       c = corner[2] - line.start;
            const double u = dot(cross(b, c), line.way), v = dot(cross(c, a), line.way),
                         w = dot(cross(a, b), line.way), sum = u + v + w;
            if (!goes_on || sum == 0 || (min(min(u, v), w) < 0 && max(max(u, v), w) > 0)) return;
            const double along = dot(a * u + b * v + c * w, line.way) / sum;
            if (along > least) goes_on = visit(Crossing{along, sum < 0});
        });
    }

    bool is_met(int part, Vec3 start, Vec3 way, double least) const {
        bool found = false;
        cross_part(part, start, way, least, [&](Crossing) { return !(found = true); });
        return found;
    }

    // In a form's own coordinates. The distance is `within` if nothing is nearer.
    Nearest nearest(const Form& own, Vec3 p, double within) const {
        Nearest best = {within, {}, 0};
        const auto meets = [&](const Box& box) { return distance_to(box, p) < best.distance; };
        walk(own, meets, [&](const Vec3* corner) {
            const Vec3 normal = unit(cross(corner[1] - corner[0], corner[2] - corner[0]));
            const double height = dot(p - corner[0], normal);
            if (abs(height) >= best.distance) return;
            if (const double distance = distance_to(corner, normal, p); distance < best.distance)
                best = {distance, normal, height};
        });
        return best;
    }
};

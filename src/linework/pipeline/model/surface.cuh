// The exact surface of a face, where the B-rep knows it: a line or a circle turned about an axis.
#pragma once
#include "../../geometry/vector.cuh"

// The first three mirror brep/tessellation.py.
enum Profile { UNKNOWN_PROFILE, LINE_PROFILE, CIRCLE_PROFILE, FLAT_PROFILE };

// The point of a surface that is nearest to another.
struct Foot {
    Vec3 at;
    Vec3 normal;    // outward
    double height;  // of the other point, along the normal
};

// With z along the axis and r away from it, a line is r = a + b z, and a circle hypot(r - a, z) =
// b. A flat face has its outward normal as `axis`.
struct Surface {
    Vec3 origin;
    Vec3 axis;
    double a;
    double b;
    int profile;
    int sense;  // 1 where the outside is away from the axis or the circle's centre, else -1

    INLINE bool is_revolved() const { return profile == LINE_PROFILE || profile == CIRCLE_PROFILE; }

    INLINE Surface moved(const Transform& by) const {
        return {by.apply(origin), by.turn(axis), a, b, profile, sense};
    }

    INLINE Foot foot(Vec3 p) const {
        const double z = dot(p - origin, axis);
        if (profile == FLAT_PROFILE) return {p - axis * z, axis, z};
        const Vec3 radial = p - origin - axis * z;
        const double r = length(radial);
        const Vec2 away = profile == LINE_PROFILE ? Vec2{1, -b} : Vec2{r - a, z};
        const double size = length(away), per_size = size > 0 ? 1 / size : 0.0;
        const double height = profile == LINE_PROFILE ? (r - a - b * z) * per_size : size - b;
        const Vec3 normal = (radial * (r > 0 ? away.x / r : 0.0) + axis * away.y) * per_size;
        return {p - normal * height, normal * sense, height * sense};
    }

    // The shape operator: how the normal at a foot changes along the tangent v.
    INLINE Vec3 turn_along(const Foot& foot, Vec3 v) const {
        if (profile == FLAT_PROFILE) return {0, 0, 0};
        const Vec3 around = cross(axis, foot.at - origin);
        const double r_squared = squared(around);
        const double of_profile = profile == CIRCLE_PROFILE ? sense / b : 0.0;
        if (!(r_squared > 0)) return v * of_profile;
        const double of_parallel = dot(foot.normal, cross(around, axis)) / r_squared;
        return v * of_profile + around * ((of_parallel - of_profile) * dot(v, around) / r_squared);
    }
};

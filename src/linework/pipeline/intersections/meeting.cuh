// The line in which two true surfaces meet.
#pragma once
#include "../model/model.cuh"

// From a start within a triangle's error, each step squares a relative error of 1/128.
constexpr int NEWTON_STEPS = 5;

// Surfaces that cross at a smaller squared sine are too near tangent for a full step: one error
// along the normal would move a point by a triangle's width, 32 errors, along them.
constexpr double SHALLOW = 1.0 / (32 * 32);

// The shortest step from a point onto the tangent planes at its two feet. Its parts along the sum
// and the difference of the normals are independent. Where the surfaces graze, only the part that
// slides along them is damped, so that the point still comes down onto both.
INLINE Vec3 onto_both(const Foot& a, const Foot& b) {
    const auto along = [](Vec3 way, double height) {
        return way * (-height / max(squared(way), SHALLOW));
    };
    return along(a.normal + b.normal, a.height + b.height) +
           along(a.normal - b.normal, a.height - b.height);
}

// The parameter of a step of a curve beside a point that is near it, up to half a step beyond its
// ends.
INLINE double fraction_beside(const Curve& curve, Vec3 p) {
    const Vec3 chord = curve.end[1] - curve.end[0];
    return clamp(dot(p - curve.end[0], chord) / max(squared(chord), 1e-300), -0.5, 1.5);
}

struct Meeting {
    Surface surface[2];

    INLINE bool is_exact() const {
        return surface[0].profile != UNKNOWN_PROFILE && surface[1].profile != UNKNOWN_PROFILE;
    }
    INLINE double misfit(Vec3 p) const {
        return max(abs(surface[0].foot(p).height), abs(surface[1].foot(p).height));
    }

    // Half way between the two, where they graze and need not meet.
    INLINE Vec3 between(Vec3 p) const {
        return lerp(surface[0].foot(p).at, surface[1].foot(p).at, 0.5);
    }

    // The point on both that is near p. No step is longer than a triangle with these errors is
    // wide.
    INLINE Vec3 settled(Vec3 p, double errors) const {
        Vec3 best = p;
        double least = INFINITE;
        for (int step = 0; step <= NEWTON_STEPS; step++) {
            const Foot a = surface[0].foot(p), b = surface[1].foot(p);
            const double off = max(abs(a.height), abs(b.height));
            if (off >= least) break;
            least = off, best = p;
            const Vec3 shift = onto_both(a, b);
            p = p + shift * min(1.0, errors / sqrt(SHALLOW * max(squared(shift), 1e-300)));
        }
        return best;
    }

    // Where the surfaces touch and yet cross, as pipes of one radius do, the true line crosses
    // itself. Their triangles' cut turns aside before it gets there, by as much as their errors
    // allow. This finds such a point, if p is in that zone: Newton's method for a saddle of the gap
    // between them.
    INLINE bool has_tangency_near(Vec3 p, double errors, Vec3& found) const {
        found = p;
        for (int step = 0; step < NEWTON_STEPS; step++) {
            const Foot a = surface[0].foot(found), b = surface[1].foot(a.at);
            const double cosine = dot(a.normal, b.normal), sense = cosine > 0 ? 1 : -1;
            if (abs(cosine) < TIP_COSINE) return false;
            const Vec3 u = unit(
                           cross(a.normal, abs(a.normal.x) < 0.5 ? Vec3{1, 0, 0} : Vec3{0, 1, 0})),
                       v = cross(a.normal, u);
            const auto bend = [&](Vec3 along) {
                return surface[1].turn_along(b, along - b.normal * dot(along, b.normal)) -
                       surface[0].turn_along(a, along) * sense;
            };
            const double uu = dot(bend(u), u), uv = dot(bend(u), v), vv = dot(bend(v), v);
            const double determinant = uu * vv - uv * uv;
            if (!(determinant < -SHALLOW * (uu + vv) * (uu + vv)) || !(determinant < 0))
                return false;
            const Vec2 slope = {dot(b.normal, u), dot(b.normal, v)};
            found = a.at - (u * (vv * slope.x - uv * slope.y) + v * (uu * slope.y - uv * slope.x)) *
                               (1 / determinant);
            if (step < NEWTON_STEPS - 1) continue;

            // The gap at p, had both principal curvatures of the saddle one sign.
            const Vec2 off = {dot(p - found, u), dot(p - found, v)};
            const Vec2 pulled = {uu * off.x + uv * off.y, uv * off.x + vv * off.y};
            const double sum = sqrt((uu + vv) * (uu + vv) - 4 * determinant);
            const double gap = (squared(pulled) - determinant * squared(off)) / (2 * sum);
            return abs(b.height) <= errors && length(p - found) <= 2 * length(off) + 2 * errors &&
                   squared(found - a.at) <= errors * errors &&
                   gap <= GRAZING * (errors + abs(b.height));
        }
        return false;
    }
};

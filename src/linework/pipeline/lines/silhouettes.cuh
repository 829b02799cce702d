// The silhouettes of one view. Each runs with the side that faces the eye on its left.
//
// They are the borders of what faces the eye, by one sign for each triangle or corner, so they can
// end only on an edge. On a plain mesh they are the sides between front and back triangles. Where
// true normals are known, they are the zero line of the interpolated facing, raised onto the true
// surface: that is smooth, where the mesh's own contour zigzags.
#pragma once
#include "edges.cuh"

template <class Sink> struct Contour {
    const ProjectedModel& scene;
    const Body& body;
    const Pose& pose;
    int row;  // of the body
    Sink& sink;

    INLINE Vec3 corner(const Triangle& triangle, int i) const {
        return scene.model.points[body.point + triangle.point[i]];
    }

    INLINE Line line_along(int face, const Curve& curve) const {
        const Traits traits = {{row, SILHOUETTE_LINE, face, NONE, NONE},
                               SILHOUETTE,
                               {face, NONE},
                               0,
                               0,
                               0,
                               float(scene.merge(row)),
                               false,
                               false,
                               true,
                               true};
        return {curve.moved(pose.to_camera), {0, 0, 0}, {0, 0}, traits, {no_cause(), no_cause()},
                {{NONE, NONE}, {NONE, NONE}}};
    }

    // The triangle's own sign, the same whoever asks. One that is edge-on is no front face: a
    // silhouette along its far side would lie exactly behind its near side, which would hide that.
    INLINE bool is_front(int index) const {
        const Triangle& triangle = scene.model.triangles[index];
        const Vec3 to_eye =
            scene.view.closeness ? pose.toward_eye(scene.view, corner(triangle, 0)) : pose.eye;
        const double cosine = dot(widen(scene.model.patches[index].normal[0]), to_eye);
        if (abs(cosine) > EDGE_ON) return cosine > 0;
        const Vec3 a = corner(triangle, 0), u = corner(triangle, 1) - a,
                   v = corner(triangle, 2) - a;
        const double girth = length(cross(u, to_eye)) + length(cross(v, to_eye));
        return dot(cross(u, v), to_eye) > 2 * ON_LINE * scene.merge(row) * girth;
    }

    INLINE void along_sides(int index) const {
        if (!is_front(index)) return;
        const Triangle& triangle = scene.model.triangles[index];
        const Patch& patch = scene.model.patches[index];
        for (int side = 0; side < 3; side++) {
            if (patch.twin[side] == NONE || patch.link[side] != NONE) continue;
            const int across = body.triangle + patch.twin[side] / 3;
            if (is_front(across)) continue;
            const Vec3 a = corner(triangle, side), b = corner(triangle, after(side));
            const Vec3 other = widen(scene.model.patches[across].normal[0]);
            const bool is_concave =
                dot(cross(widen(patch.normal[0]), other), b - a) < -EDGE_ON * length(b - a) &&
                facing(scene.view, pose, a, other) < 0;
            if (is_concave && pose.is_solid && !Sink::KEEPS_HIDDEN) continue;
            Line line = line_along(triangle.face, {{a, b}});
            // A scan's silhouettes come in stacks, so one that is given way to often does so too.
            line.traits.allowance = scene.face(row, triangle.face).allowance / 2;
            if (!sink.skips(line.curve.end[0], line.curve.end[1], 0, 0)) sink.take(line);
        }
    }

    // A point of a silhouette on a smooth face.
    struct Point {
        Vec3 at;
        Vec3 on_mesh;
        Vec3 normal;
    };

    // On the triangle, between a corner that faces the eye and one that does not.
    INLINE Point crossing(const Triangle& triangle, const Patch& patch, const double* facings,
                          int side) const {
        const int i = facings[side] > 0 ? side : after(side), j = i == side ? after(side) : side;
        const double s = facings[i] / (facings[i] - facings[j]);
        const Vec3 at = lerp(corner(triangle, i), corner(triangle, j), s);
        return {at, at, lerp(widen(patch.normal[i]), widen(patch.normal[j]), s)};
    }

    // The triangle across the side does the same with the same numbers.
    INLINE void raise(Point& point, const Triangle& triangle, const Patch& patch,
                      const double* facings, int side, const Surface* surface) const {
        const View& view = scene.view;
        point.normal = unit(point.normal);
        int i = side, j = after(side);
        if (facings[i] == 0 || facings[j] == 0) return;
        if (patch.link[side] != NONE) {
            const Link& link = scene.model.links[body.link + patch.link[side]];
            const int hand = squared(corner(triangle, side) - link.curve.end[0]) > 0;
            if (hand) swap(i, j);
            surface =
                link.surface[hand] == NONE ? nullptr : &scene.surface(row, link.surface[hand]);
            const double s = turning_point(view, pose, link.curve, surface, facings[i], facings[j]);
            point.at = silhouette_end(link, surface, s);
            point.on_mesh = lerp(link.curve.end[0], link.curve.end[1], s);
            return;
        }
        if (facings[i] < 0) swap(i, j);
        const Curve chord = {{corner(triangle, i), corner(triangle, j)}};
        const double s = turning_point(view, pose, chord, surface, facings[i], facings[j]);
        point.on_mesh = chord.at(s);
        if (surface) {
            point.at = surface->foot(point.on_mesh).at;
        } else {
            const Face& face = scene.face(row, triangle.face);
            const double sag =
                sagitta(chord.end[0], chord.end[1], widen(patch.normal[i]), widen(patch.normal[j]));
            const double height =
                clamp(sag, -double(face.error_inside), double(face.error_outside));
            point.at = point.on_mesh + point.normal * (chord.fullness(s) * height);
        }
    }

    // The curvature along the line of sight. Where it is negative, the silhouette of a solid lies
    // in a hollow that hides it, and where it is zero the silhouette has a cusp.
    INLINE double radial_curvature(const Surface& surface, const Foot& foot) const {
        const Vec3 to_eye = pose.toward_eye(scene.view, foot.at);
        return dot(surface.turn_along(foot, to_eye), to_eye);
    }

    // The point of the true silhouette near p, by one step of Newton's method, of at most `reach`.
    INLINE Vec3 settled(const Surface& surface, Vec3 p, double reach) const {
        const Foot foot = surface.foot(p);
        const Vec3 to_eye = pose.toward_eye(scene.view, foot.at);
        const double cosine = dot(foot.normal, to_eye);
        const Vec3 slope = surface.turn_along(foot, to_eye - foot.normal * cosine);
        if (abs(cosine) < EDGE_ON || cosine * cosine > reach * reach * squared(slope))
            return foot.at;
        return surface.foot(foot.at - slope * (cosine / squared(slope))).at;
    }

    // Of a sphere or a torus. The error is measured at a quarter, where a cubic term is near its
    // most.
    INLINE Curve exact_curve(const Surface& surface, Vec3 from, Vec3 to, double& error) const {
        const Vec3 middle = lerp(from, to, 0.5);
        const double size = length(to - from);
        Curve curve = {{from, to}};
        if (!(size > 0)) return curve;
        Vec3 bulge = settled(surface, middle, size / 4) - middle;
        bulge = bulge - (to - from) * (dot(bulge, to - from) / (size * size));
        if (length(bulge) > size / 4) bulge = unit(bulge) * (size / 4);
        // On a torus, what turns by more than two steps is no arc but a corner. Roundness would
        // make its picture hook back unnoticed, since pieces are divided as parabolas.
        const bool is_arc = !surface.a || length(bulge) <= size / 16;
        curve.bulge = narrow(bulge);
        curve.roundness = is_arc ? float(4 * squared(bulge) / (size * size)) : 0;
        error += 2 * abs(surface.foot(curve.at(0.25)).height);
        return curve;
    }

    // Seen square to its axis, a torus's silhouette is two circles of its tube and two circles seen
    // edge-on. Those cross, and the zero line of a linear facing cuts the corner. If that is what
    // happens between these two points, this finds the crossing.
    INLINE bool cuts_corner(const Surface& torus, const Point* ends, bool* is_edge_on,
                            Vec3& corner) const {
        const Vec3 eye = pose.eye, aside = cross(torus.axis, eye);
        if (scene.view.closeness || !torus.a || abs(dot(torus.axis, eye)) > EDGE_ON) return false;
        // Of the facing: how far the normal leans from the axis, and the radius to the eye.
        Vec2 factors[2];
        for (int i = 0; i < 2; i++) {
            const Vec3 from_origin = ends[i].at - torus.origin;
            const Vec3 radial = unit(from_origin - torus.axis * dot(from_origin, torus.axis));
            factors[i] = {dot(torus.foot(ends[i].at).normal, radial), dot(radial, eye)};
            is_edge_on[i] = abs(factors[i].x) < abs(factors[i].y);
        }
        const Vec3 middle = lerp(ends[0].at, ends[1].at, 0.5) - torus.origin;
        corner = torus.origin + aside * (torus.a * sign(dot(middle, aside), 0)) +
                 torus.axis * (torus.b * sign(dot(middle, torus.axis), 0));
        return is_edge_on[0] != is_edge_on[1] ||
               (is_edge_on[0] ? factors[0].y * factors[1].y : factors[0].x * factors[1].x) < 0;
    }

    // Whether the silhouette crosses a triangle, and if so where.
    CALLED bool find_ends(int index, Point* ends) const {
        const Triangle& triangle = scene.model.triangles[index];
        const Patch& patch = scene.model.patches[index];
        double facings[3];
        for (int i = 0; i < 3; i++)
            facings[i] = facing(scene.view, pose, corner(triangle, i), widen(patch.normal[i]));
        // Going around the triangle, it starts where the facing falls, and ends where that rises.
        int side[2] = {NONE, NONE};
        for (int i = 0; i < 3; i++) {
            if ((facings[i] > 0) != (facings[after(i)] > 0)) side[facings[i] <= 0] = i;
        }
        if (side[0] == NONE) return false;

        const Surface& surface = scene.surface(row, triangle.face);
        if (skips_hollows() && surface.profile == LINE_PROFILE && surface.sense < 0) return false;
        for (int i = 0; i < 2; i++) {
            ends[i] = crossing(triangle, patch, facings, side[i]);
            raise(ends[i], triangle, patch, facings, side[i],
                  surface.is_revolved() ? &surface : nullptr);
        }
        return true;
    }

    INLINE bool skips_hollows() const { return pose.is_solid && !Sink::KEEPS_HIDDEN; }

    INLINE void across(int index) const {
        Point ends[2];
        if (!find_ends(index, ends)) return;
        const int number = scene.model.triangles[index].face;
        const double error = scene.face(row, number).error;
        // A bulge is at most a quarter of its chord, and a corner that is cut no farther off than
        // that is long.
        const bool is_round = scene.surface(row, number).profile == CIRCLE_PROFILE;
        const double bulge = is_round ? length(ends[1].at - ends[0].at) : 0.0;
        if (sink.skips(pose.to_camera.apply(ends[0].at), pose.to_camera.apply(ends[1].at),
                       3 * error + bulge, error))
            return;
        Line lines[2];
        const int count = lines_between(number, ends, lines);
        for (int i = 0; i < count; i++) sink.take(lines[i]);
    }

    // The silhouette across one triangle of a face, in two parts if it has a cusp there. Returns
    // how many.
    CALLED int lines_between(int number, const Point* ends, Line* lines) const {
        const Face& face = scene.face(row, number);
        const Surface& surface = scene.surface(row, number);
        const bool is_exact = surface.is_revolved(), is_ruled = surface.profile == LINE_PROFILE;
        double bend[2], error = 0;
        int count = 0;
        for (int i = 0; i < 2; i++) {
            if (!is_exact) continue;
            const Foot foot = surface.foot(ends[i].at);
            bend[i] = is_ruled ? surface.sense : radial_curvature(surface, foot);
            if (squared(ends[i].at - ends[i].on_mesh)) error = max(error, abs(foot.height));
        }
        const Vec3 normal = unit(ends[0].normal + ends[1].normal), span = ends[1].at - ends[0].at;
        if (!is_exact) {
            bend[0] = bend[1] = dot(cross(span, pose.toward_eye(scene.view, ends[0].at)), normal);
            error = PARABOLA_ERROR * max(face.error_outside, face.error_inside);
        }

        bool is_edge_on[2] = {false, false};
        Point cusp = ends[1];
        bool has_cusp = is_exact && !is_ruled && cuts_corner(surface, ends, is_edge_on, cusp.at);
        for (int i = 0; i < 2; i++) bend[i] = is_edge_on[i] ? surface.sense : bend[i];
        if (!has_cusp && (has_cusp = bend[0] * bend[1] < 0)) {
            const double s = bend[0] / (bend[0] - bend[1]);
            cusp.at = settled(surface, lerp(ends[0].at, ends[1].at, s), length(span) / 4);
        }
        if (!has_cusp) cusp = ends[1];
        for (int half = 0; half <= has_cusp; half++) {
            const Point &from = half ? cusp : ends[0], &to = half ? ends[1] : cusp;
            const bool is_hollow = (has_cusp ? bend[half] : bend[0] + bend[1]) < 0;
            // Without an exact surface the sign is in doubt, and so the hollow is.
            if (is_hollow && is_exact && skips_hollows()) continue;
            Curve curve = {{from.at, to.at}};
            double own_error = error;
            if (!is_exact) {
                const double sag = sagitta(from.at, to.at, from.normal, to.normal);
                curve.bulge = narrow(normal * clamp(sag, -double(face.error), double(face.error)));
            } else if (!is_ruled) {
                curve = exact_curve(surface, from.at, to.at, own_error);
            }
            Line& line = lines[count++] = line_along(number, curve);
            // A sheet has no outside, and shows its silhouette on whichever side is convex.
            const Vec3 outward = normal * (is_hollow && !pose.is_solid ? -1 : 1);
            const double overhang =
                is_hollow && !pose.is_solid ? face.error_outside : face.error_inside;
            line.lift = pose.to_camera.turn(outward) *
                        (overhang + max(dot(widen(curve.bulge), outward), 0.0) + own_error);
            Traits& traits = line.traits;
            traits.error = float(own_error), traits.mesh_error = face.error;
            traits.allowance = face.allowance;
            // The triangles stop short of the true face, and must then go deeper than their error.
            traits.draught = float(face.error_outside + GRAZING * face.error_inside);
            traits.is_curved = !is_ruled && !is_edge_on[half], traits.is_straight = is_ruled;
            traits.is_seen = !(is_hollow && pose.is_solid);
            if (is_hollow && !pose.is_solid) swap(traits.beside[0], traits.beside[1]);
        }
        return count;
    }
};

INLINE bool may_turn(const View& view, const Pose& pose, const Cone& cone) {
    if (cone.spread < 0) return false;
    const Vec3 to_eye = pose.toward_eye(view, widen(cone.centre));
    const double play = cone.spread * length(to_eye) + view.closeness * cone.radius;
    return abs(dot(widen(cone.axis), to_eye)) <= play + 2 * EDGE_ON;
}

// The lanes of a smooth leaf whose triangles may have one corner that faces the eye, and one that
// does not. It looks from the leaf's centre for all of them, and so needs no points.
INLINE u32 may_turn(const View& view, const Pose& pose, const Leaf& leaf, const Patch* patches) {
    const Vec3 to_eye = pose.toward_eye(view, widen(leaf.cone.centre));
    const double play = view.closeness * (leaf.cone.radius + view.margin);
    u32 mask = 0;
    for (int lane = 0; lane < leaf.count; lane++) {
        const auto at = [&](int i) { return dot(widen(patches[lane].normal[i]), to_eye); };
        const double a = at(0), b = at(1), c = at(2);
        const double most = max(max(a, b), c) + play, least = min(min(a, b), c) - play;
        mask |= u32((most > EDGE_ON) & (least <= EDGE_ON)) << lane;
    }
    return mask;
}

template <class Sink> INLINE void trace_silhouettes(const Lines& lines, int run, Sink& sink) {
    const ProjectedModel& scene = lines.scene;
    const i64 first_lane = i64(run) * lines.run_length;
    const int end = min(int((first_lane + lines.run_length - 1) / FAN) + 1, lines.leaves.size);
    const u32 lanes = lines.run_length == 1 ? 1 << first_lane % FAN : ~0u;
    for (int row = int(first_lane / FAN); row < end; row++) {
        const LeafPlace place = lines.leaves[row];
        const Leaf& leaf = scene.model.leaves[place.leaf];
        const Pose& pose = scene.poses[place.body];
        if (!may_turn(scene.view, pose, leaf.cone)) continue;
        // As in `across`, for a chord as long as the leaf is wide.
        const Vec3 centre = pose.to_camera.apply(widen(leaf.cone.centre));
        if (scene.view.misses_window(centre, centre, 3 * (leaf.cone.radius + leaf.error))) continue;

        const Body& body = scene.model.bodies[place.body];
        const Contour<Sink> contour = {scene, body, pose, place.body, sink};
        const int first = body.triangle + leaf.first;
        u32 mask = lanes & ((1 << leaf.count) - 1) & ~leaf.flat;
        if (body.is_smooth) mask &= may_turn(scene.view, pose, leaf, &scene.model.patches[first]);
        for (; mask; mask &= mask - 1) {
            const int i = first + lowest_bit(mask);
            if (body.is_smooth) contour.across(i);
            else contour.along_sides(i);
        }
    }
}

// The links of edges and of intersection lines, in one view.
#pragma once
#include "line.cuh"

// One of the two faces beside a link.
struct Flank {
    double facing[2];
    double turn;  // the fraction at which it turns from the eye, or NONE
    Surface surface;
    bool is_exact;

    // Away from the turn, 1 where it faces the eye, -1 where it faces away, and 0 if it is edge-on.
    INLINE int side_at(double s) const {
        return sign(turn == NONE ? facing[0] + facing[1] : facing[s > turn], 0);
    }
};

// `frame` is the body in whose coordinates the link is, and `body` the one that has the face.
CALLED void find_flank(const ProjectedModel& scene, const Link& link, int hand, int frame, int body,
                       Flank& flank) {
    const Pose& pose = scene.poses[frame];
    for (int end = 0; end < 2; end++) {
        flank.facing[end] =
            facing(scene.view, pose, link.curve.end[end], widen(link.normal[2 * hand + end]));
    }
    flank.turn = NONE;
    if (flank.facing[0] * flank.facing[1] >= 0) return;
    flank.is_exact = link.surface[hand] != NONE;
    if (flank.is_exact) flank.surface = scene.surface(body, link.surface[hand]);
    if (flank.is_exact && body != frame) {
        const Transform &from = scene.poses[body].to_camera, &to = pose.to_camera;
        flank.surface.origin = to.turn_back(from.apply(flank.surface.origin) - to.shift);
        flank.surface.axis = to.turn_back(from.turn(flank.surface.axis));
    }
    flank.turn =
        turning_point(scene.view, pose, link.curve, flank.is_exact ? &flank.surface : nullptr,
                      flank.facing[0], flank.facing[1]);
}

// A solid hides a ridge where both its faces look away, and a valley where one does.
INLINE bool is_behind_own_faces(const View& view, const Pose& pose, const Link& link,
                                const bool* is_solid) {
    const auto looks_away = [&](int hand) {
        const auto at = [&](int end) {
            return dot(widen(link.normal[2 * hand + end]),
                       pose.toward_eye(view, link.curve.end[end]));
        };
        return is_solid[hand] & (max(at(0), at(1)) < -EDGE_ON);
    };
    return looks_away(0) + looks_away(1) + link.is_concave >= 2;
}

// Whether a face is swept along the line of sight, so exactly that merging would not notice: a
// plane that is edge-on, or a cylinder that is end-on. The view is a parallel one.
INLINE bool is_wall(const ProjectedModel& scene, int body, int number) {
    const Surface& surface = scene.surface(body, number);
    const Vec3 eye = scene.poses[body].eye;
    const double depth = 2 * scene.model.bodies[body].radius, near = TOUCH / 4 * scene.merge(body);
    if (surface.profile == FLAT_PROFILE) {
        const double roughness = 2 * scene.face(body, number).error_inside;
        return abs(dot(surface.axis, eye)) * depth + roughness <= near;
    }
    return surface.profile == LINE_PROFILE && !surface.b &&
           squared(cross(surface.axis, eye)) * depth * depth <= near * near;
}

// Whether a wall rises from a link of an edge toward the eye. Every line of sight to the link then
// runs along that wall, and meets a nearer line that draws the same, or enters the solid.
INLINE bool is_at_foot_of_wall(const ProjectedModel& scene, const Link& link, int body) {
    const Vec3 eye = scene.poses[body].eye;
    for (int hand = 0; hand < 2; hand++) {
        const Vec3 normal = widen(link.normal[2 * hand]);
        if (abs(dot(normal, eye)) > EDGE_ON) continue;
        // A curve's tangent differs from its chord by 4 bulges at most.
        const Vec3 along = cross(eye, normal) * (hand ? -1 : 1);
        const double run = dot(link.curve.end[1] - link.curve.end[0], along);
        if (run > 4 * (abs(dot(widen(link.curve.bulge), along)) + link.error) + scene.merge(body) &&
            is_wall(scene, body, link.face[hand]))
            return true;
    }
    return false;
}

// Whether a face that looks away at both ends of a link may look at the eye in between. Silhouettes
// take no such turn along an edge, since they go by the same two signs. Along an intersection they
// may.
CALLED bool may_turn_twice(const ProjectedModel& scene, const Pose& pose, const Link& link,
                           int hand, int body) {
    const View& view = scene.view;
    const Vec3 from = widen(link.normal[2 * hand]), to = widen(link.normal[2 * hand + 1]);
    const double start = facing(view, pose, link.curve.end[0], from);
    const double end = facing(view, pose, link.curve.end[1], to);
    if (max(start, end) > 0) return false;
    if (max(start, end) > -squared(to - from) / 2) return true;
    if (link.surface[hand] == NONE) return false;
    // On a torus the normal can also sway aside and back. The facing is then nearly a parabola.
    const Surface surface =
        scene.surface(body, link.surface[hand]).moved(scene.poses[body].to_camera);
    const Foot foot = surface.foot(pose.to_camera.apply(link.curve.at(0.5)));
    const double bulge = dot(foot.normal, view.toward_eye(foot.at)) - (start + end) / 2;
    const double clear = sqrt(-start) + sqrt(-end);
    return 4 * (bulge - EDGE_ON) > clear * clear;
}

// A link is divided where one of its faces turns from the eye. A silhouette ends on it there, and
// beyond there its own faces may hide it, which then needs no search. Returns how many lines that
// makes.
CALLED int lines_of_link(const ProjectedModel& scene, const Link& link, const Curve& whole,
                         const Name& name, int frame, const bool* is_solid, u32 inked_kinds,
                         bool keeps_hidden, Line* lines) {
    const Pose& pose = scene.poses[frame];
    const bool is_edge = name.type == EDGE_LINE;
    const int body[2] = {name.body, is_edge ? name.body : name.other_body};
    Flank flank[2];
    for (int hand = 0; hand < 2; hand++)
        find_flank(scene, link, hand, frame, body[hand], flank[hand]);
    // The face that hides the link at the fraction s, as 0 or 1, or NONE.
    const auto hider = [&](double s) {
        const bool left = is_solid[0] && flank[0].side_at(s) < 0;
        const bool right = is_solid[1] && flank[1].side_at(s) < 0;
        return (link.is_concave ? left || right : left && right) ? int(!left) : NONE;
    };
    const double first = min(flank[0].turn, flank[1].turn);
    const double second = max(flank[0].turn, flank[1].turn);
    const auto next_turn = [&](double s) { return s < first ? first : s < second ? second : 1.0; };

    int previous = NONE, count = 0;
    for (double from = 0, to; from < 1; from = to) {
        to = next_turn(from);
        const double middle = (from + to) / 2, stop[2] = {from, to};
        const int own = hider(middle);
        const int neighbour[2] = {previous, to < 1 ? hider((to + next_turn(to)) / 2) : NONE};
        previous = own;
        if (own != NONE && !keeps_hidden) continue;

        Line& line = lines[count++];
        line.traits = {name,
                       link.kind,
                       {NONE, NONE},
                       link.error,
                       link.mesh_error,
                       link.allowance,
                       float(min(scene.merge(body[0]), scene.merge(body[1]))),
                       link.is_curved,
                       !link.is_curved && link.vertex[0] != NONE && link.vertex[1] != NONE};
        const int side[2] = {flank[0].side_at(middle), flank[1].side_at(middle)};
        // A smooth edge between a face that is seen and one that is not is part of the outline.
        if (link.kind >= TANGENT && (side[0] > 0) != (side[1] > 0)) {
            line.traits.kind = SILHOUETTE;
            line.traits.line = {name.body, SILHOUETTE_LINE, link.face[side[1] > 0], NONE, NONE};
        }
        // The errors of a chamfer, measured square to what it rests on, stay within its rim's sag.
        line.traits.draught = is_edge ? float(length(widen(link.curve.bulge))) : 0;
        line.traits.has_ink = inked_kinds >> line.traits.kind & 1, line.traits.is_seen = true;
        // A tangent edge without ink still divides facets, but is never a hidden line.
        if (line.traits.kind == TANGENT ? keeps_hidden : !line.traits.has_ink) {
            count--;
            continue;
        }

        line.curve = whole.part(from, to), line.lift = {0, 0, 0};
        for (int i = 0; i < 2; i++) {
            line.t[i] = lerp(link.t[0], link.t[1], stop[i]);
            line.cause[i] = no_cause();
            if (stop[i] != i) {
                const Flank& turning = flank[0].turn == stop[i] ? flank[0] : flank[1];
                line.curve.end[i] = pose.to_camera.apply(
                    silhouette_end(link, turning.is_exact ? &turning.surface : nullptr, stop[i]));
                const int hand = max(own, neighbour[i]);
                if ((own == NONE) != (neighbour[i] == NONE))
                    line.cause[i] = {OCCLUSION, body[hand > 0], link.face[hand > 0]};
                else line.cause[i].body = name.body;
            } else if (link.vertex[i] != NONE && link.kind == line.traits.kind) {
                line.cause[i] = {is_edge ? CORNER : FACE_INTERSECTION, name.body, link.vertex[i]};
            }
            line.own[i] = {body[i], link.face[i], scene.poses[body[i]].is_solid ? 0 : side[i]};
            // The back of a sheet is seen on the other side of the line.
            if (is_edge && side[i] > 0) line.traits.beside[i] = link.face[i];
            else if (is_edge && side[1 - i] < 0 && !is_solid[0])
                line.traits.beside[i] = link.face[1 - i];
        }
    }
    return count;
}

template <class Sink> INLINE void trace_link(const ProjectedModel& scene, Sink& sink,
                                             const Link& link, const Name& name, int frame,
                                             u32 inked_kinds) {
    const Pose& pose = scene.poses[frame];
    const bool is_edge = name.type == EDGE_LINE;
    bool is_solid[2];
    for (int hand = 0; hand < 2; hand++) {
        const int body = hand && !is_edge ? name.other_body : name.body;
        is_solid[hand] = scene.poses[body].is_solid &&
                         (is_edge || !may_turn_twice(scene, pose, link, hand, body));
    }
    if (!Sink::KEEPS_HIDDEN && is_behind_own_faces(scene.view, pose, link, is_solid)) return;
    if (!Sink::KEEPS_HIDDEN && is_edge && pose.is_solid && !scene.view.closeness &&
        is_at_foot_of_wall(scene, link, frame))
        return;
    const Curve whole = link.curve.moved(pose.to_camera);
    // In a view along an axis, a third of the straight edges are seen end-on.
    const double least = END_ON * scene.merge(name.body);
    if (is_edge && !link.is_curved && !scene.view.closeness &&
        squared(xy(whole.end[1] - whole.end[0])) <= least * least / 4)
        return;
    const double sag = link.is_curved ? length(widen(link.curve.bulge)) + link.error : 0.0;
    if (scene.view.misses_window(whole.end[0], whole.end[1], sag) ||
        sink.skips(whole.end[0], whole.end[1], sag, link.error))
        return;

    Line lines[3];
    const int count = lines_of_link(scene, link, whole, name, frame, is_solid, inked_kinds,
                                    Sink::KEEPS_HIDDEN, lines);
    for (int i = 0; i < count; i++) sink.take(lines[i]);
}

// The lines that a launch draws, a few to a thread.
struct Lines {
    ProjectedModel scene;
    Span<const Run> link_runs;  // of bundles
    Span<const LeafPlace> leaves;
    Span<const CutLink> cuts;
    int run_length;     // cuts, or lanes of leaves, to a thread: one, or a multiple of FAN
    int first_cut_run;  // the runs of edges come first, then those of silhouettes
    int run_count;
    u32 inked_kinds;  // a bit for each Kind that is drawn
};

template <class Sink> INLINE void trace_edges(const Lines& lines, int row, Sink& sink) {
    const Run run = lines.link_runs[row];
    const FlatModel& model = lines.scene.model;
    const Body& body = model.bodies[run.body];
    const Transform& to_camera = lines.scene.poses[run.body].to_camera;
    for (int i = run.first; i < run.first + run.count; i++) {
        const Bundle& bundle = model.bundles[body.bundle + i];
        const Vec3 a = to_camera.apply(bundle.end[0]), b = to_camera.apply(bundle.end[1]);
        if (lines.scene.view.misses_window(a, b, bundle.radius)) continue;
        if (bundle.count > 1 && sink.skips(a, b, bundle.radius, bundle.error)) continue;
        for (int j = bundle.first; j < bundle.first + bundle.count; j++) {
            const Link& link = model.links[body.link + j];
            trace_link(lines.scene, sink, link, {run.body, EDGE_LINE, link.number, NONE, NONE},
                       run.body, lines.inked_kinds);
        }
    }
}

template <class Sink> INLINE void trace_intersections(const Lines& lines, int run, Sink& sink) {
    const int end = min((run + 1) * lines.run_length, lines.cuts.size);
    for (int row = run * lines.run_length; row < end; row++) {
        const CutLink& cut = lines.cuts[row];
        trace_link(lines.scene, sink, cut.link, cut.name, cut.frame, lines.inked_kinds);
    }
}

// Clips the links of edges and of intersection lines.
#include "clip.cuh"

// No silhouette is made to end on an intersection line. So that line had better go on a little
// behind the outline, where it can be trimmed, than stop short of it. This much more facing lets
// it go on until it is half its error inside the outline.
INLINE double overshoot(const Link& link, int hand, double change_of_facing) {
    constexpr double MOST = 0.3;
    const double sag =
        abs(sagitta(link.end[0], link.end[1], link.normal[2 * hand], link.normal[2 * hand + 1]));
    return sag > 0 ? min(abs(change_of_facing) * sqrt(link.error / (8 * sag)), MOST) : 0.0;
}

// A link is divided where one of its faces turns from the eye. That is where a silhouette ends on
// it, and beyond there its own faces may hide it, which then needs no search.
INLINE void clip_link(const Scenery& scenery, Clipper& clipper, const Link& link, const Name& name,
                      int frame) {
    const View& view = scenery.view;
    const Pose& pose = scenery.poses[frame];
    const bool is_edge = name.type == EDGE_LINE;
    const int bodies[2] = {name.body, is_edge ? name.body : name.other_body};

    const Vec3 start = pose.to_camera.apply(link.end[0]), end = pose.to_camera.apply(link.end[1]);
    const double stray = link.is_curved ? length(widen(link.bulge)) : 0.0;
    const bool is_covered = clipper.is_surely_hidden(start, end, stray, stray + link.doubt);
    if (is_covered && !clipper.wants_hidden(link.kind)) return;

    double facings[4];
    for (int i = 0; i < 4; i++) facings[i] = facing(view, pose, link.end[i % 2], link.normal[i]);
    for (int hand = 0; hand < 2 && !is_edge; hand++) {
        const double more = overshoot(link, hand, facings[2 * hand + 1] - facings[2 * hand]);
        facings[2 * hand] += more, facings[2 * hand + 1] += more;
    }
    // The face that hides the link at the fraction s, as 0 or 1, or NONE.
    const auto hider = [&](double s) {
        const bool left = scenery.poses[bodies[0]].is_solid && lerp(facings[0], facings[1], s) < 0;
        const bool right = scenery.poses[bodies[1]].is_solid && lerp(facings[2], facings[3], s) < 0;
        return (link.is_concave ? left || right : left && right) ? int(!left) : NONE;
    };

    double first = turning_point(facings[0], facings[1]),
           second = turning_point(facings[2], facings[3]);
    if (first > second) swap(first, second);
    const auto next_stop = [&](double s) { return s < first ? first : s < second ? second : 1.0; };

    int previous = NONE;
    for (double from = 0, to; from < 1; from = to) {
        to = next_stop(from);
        const int own = hider((from + to) / 2), earlier = previous;
        previous = own;
        if (own != NONE && !clipper.wants_hidden(link.kind)) continue;

        const auto cause = [&](int which, bool is_outer, int neighbour) -> Cause {
            if (is_outer) {
                if (link.vertex[which] == NONE) return no_cause();
                return {is_edge ? CORNER : FACE_INTERSECTION, name.body, link.vertex[which]};
            }
            if ((own == NONE) == (neighbour == NONE)) return no_cause();
            const int hand = max(own, neighbour);
            return {OCCLUSION, hand ? bodies[1] : bodies[0], link.face[hand]};
        };
        Line line = {};
        line.whole.end[0] = from == 0 ? start : pose.to_camera.apply(on_curve(link, from));
        line.whole.end[1] = to == 1 ? end : pose.to_camera.apply(on_curve(link, to));
        line.whole.t[0] = lerp(link.t[0], link.t[1], from);
        line.whole.t[1] = lerp(link.t[0], link.t[1], to);
        line.whole.line = name;
        line.whole.cause[0] = cause(0, from == 0, earlier);
        line.whole.cause[1] = cause(1, to == 1, to < 1 ? hider((to + next_stop(to)) / 2) : NONE);
        line.whole.kind = link.kind;
        line.whole.is_curved = link.is_curved;
        line.bulge = pose.to_camera.turn(widen(link.bulge));
        line.doubt = link.doubt;
        line.error = link.error;
        line.share = link.kind != SECTION && link.doubt > length(line.bulge) ? -1.0 : to - from;
        for (int hand = 0; hand < 2; hand++) {
            line.own[hand] = {bodies[hand], link.face[hand]};
            const double start_facing = facings[2 * hand], end_facing = facings[2 * hand + 1];
            if (!link.is_curved || start_facing == end_facing) continue;
            const double side = sign(lerp(start_facing, end_facing, (from + to) / 2), 0);
            const Vec3 turn = widen(link.normal[2 * hand + 1]) - widen(link.normal[2 * hand]);
            line.turn = max(line.turn, length(turn));
            line.fronts[hand] = pose.to_camera.turn(widen(link.normal[2 * hand])) * side;
        }
        line.is_hidden = is_covered || own != NONE;
        clipper.clip(line);
    }
}

KERNEL(4) void clip_edges(int row, const Clipping& job, Span<const Run> runs, Span<int> hints) {
    const Run run = runs[row];
    const Model& model = job.scenery.model;
    Clipper clipper(job, row, hints[row]);
    for (int i = run.first; i < run.first + run.count; i++) {
        const Link& link = model.links[model.bodies[run.body].link + i];
        if (!(job.kinds >> link.kind & 1)) continue;
        clip_link(job.scenery, clipper, link, {run.body, EDGE_LINE, link.number, NONE, NONE},
                  run.body);
    }
    hints[row] = clipper.hint;
    clipper.finish();
}

KERNEL(4)
void clip_intersections(int run, const Clipping& job, int first_source, Span<const CutLink> cuts) {
    Clipper clipper(job, first_source + run, NO_HINT);
    for (int row = run * job.run_length; row < min((run + 1) * job.run_length, cuts.size); row++) {
        clip_link(job.scenery, clipper, cuts[row].link, cuts[row].name, cuts[row].frame);
    }
    clipper.finish();
}

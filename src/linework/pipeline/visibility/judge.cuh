// Whether a step is in sight, asked only where triangles tell the truth.
#pragma once
#include "bands.cuh"
#include "burial.cuh"

// Whether only the slack keeps a point in sight: it lies just under the exact surface of another
// body or, if that `counts_contact`, too little above it to leave an intersection line.
INLINE bool skims_another_body(const ProjectedModel& scene, const Traits& traits, Vec3 spot,
                               bool counts_contact) {
    if (scene.model.bodies.size == 1) return false;
    const Vec3 at = spot * scene.view.weight_at(spot.z);
    bool skims = false;
    int hint = NO_HINT;
    each_hit(scene, xy(spot), ray_through(scene.view, xy(spot)), hint,
             [&](const Hit& hit, const SeenLeaf& leaf) {
                 if (hit.body == traits.line.body || hit.body == traits.line.other_body)
                     return true;
                 const Surface& surface = scene.surface(hit.body, hit.face);
                 const double error = scene.face(hit.body, hit.face).error;
                 const double slack = leaf.touch + traits.error;
                 const double facing = dot(hit.normal(), scene.view.toward_eye(hit.corner[0]));
                 const double above = (spot.z - hit.depth) * abs(facing);
                 if (surface.is_revolved()) {
                     const double height =
                         surface.moved(scene.poses[hit.body].to_camera).foot(at).height;
                     const double most = counts_contact ? slack + GRAZING * error : -slack;
                     skims =
                         above <= slack + GRAZING_OWN * error && height * sign(facing, 0) <= most;
                 } else {
                     skims = counts_contact && above <= slack + error;
                 }
                 return !skims;
             });
    return skims;
}

// Whether a point of an intersection line is off an exact surface that it should lie on. There
// only the triangles cut each other, as where a rim touches a pipe.
INLINE bool is_astray(const ProjectedModel& scene, const Traits& traits, Vec3 spot) {
    const Name& line = traits.line;
    const auto is_off = [&](int body, int face) {
        const Surface surface = scene.surface(body, face).moved(scene.poses[body].to_camera);
        return surface.is_revolved() &&
               abs(surface.foot(spot * scene.view.weight_at(spot.z)).height) > traits.merge;
    };
    return line.type == INTERSECTION_LINE &&
           (is_off(line.body, line.number) || is_off(line.other_body, line.other_face));
}

// Whether a point that is only just hidden is surely so. Only an edge lies on the triangles of its
// own body, and they overhang that by the merge distance at most; they may overhang a silhouette or
// an intersection line by their error. Under another body a point must be deeper than both their
// errors too. Any shallower, the two count as touching, and no intersection line would stand in for
// the point's own.
INLINE bool is_surely_under(const ProjectedModel& scene, const Burial& burial, const Traits& traits,
                            Vec3 spot) {
    const double mesh_error = traits.mesh_error * scene.view.weight_at(spot.z);
    bool is_under = false;
    each_hit(scene, xy(spot), ray_through(scene.view, xy(spot), spot.z), burial.hint,
             [&](const Hit& hit, const SeenLeaf& leaf) {
                 if (hit.body == traits.line.body && traits.line.type == EDGE_LINE &&
                     hit.is_inside_by(scene.view, traits.merge)) {
                     is_under = burial.excess(hit, leaf, spot, burial.error, GRAZING) > 0;
                 } else {
                     const double errors = scene.face(hit.body, hit.face).is_flat
                                               ? burial.error
                                               : burial.error + mesh_error;
                     is_under = burial.excess(hit, leaf, spot, errors, GRAZING_OWN) > 0;
                 }
                 return !is_under;
             });
    return is_under;
}

// Whether a point of an intersection line is behind one of its own faces, where that has folded
// over and looks the other way. It cannot lie on those triangles, so it is enough that the line of
// sight goes deeper than their error.
INLINE bool is_around_a_fold(const ProjectedModel& scene, const Name& line, Vec3 spot) {
    if (line.type != INTERSECTION_LINE) return false;
    const Vec3 at = spot * scene.view.weight_at(spot.z), to_eye = scene.view.toward_eye(at);
    bool is_behind = false;
    int hint = NO_HINT;
    each_hit(scene, xy(spot), ray_through(scene.view, xy(spot), spot.z), hint,
             [&](const Hit& hit, const SeenLeaf&) {
                 const Surface& surface = scene.surface(hit.body, hit.face);
                 const bool is_own = (hit.body == line.body && hit.face == line.number) ||
                                     (hit.body == line.other_body && hit.face == line.other_face);
                 if (!is_own || hit.depth <= spot.z || !surface.is_revolved()) return true;
                 const Vec3 normal = surface.moved(scene.poses[hit.body].to_camera).foot(at).normal;
                 // The line of sight cuts off a cap, which is a quarter as high as this.
                 const double away = dot(normal, to_eye) * -sign(dot(hit.normal(), to_eye), 0);
                 is_behind = (hit.depth - spot.z) * scene.view.weight_at(spot.z) * away >
                             4 * scene.face(hit.body, hit.face).error;
                 return !is_behind;
             });
    return is_behind;
}

// Tests a step at three points, and takes the first that is outside all bands. Returns 1 if it is
// in sight there, -1 if it is hidden, and 0 if there is no telling.
CALLED int judge(const ProjectedModel& scene, const Cells& job, int step, bool may_be_whisker) {
    const Graph& graph = job.graph;
    const Piece& piece = graph.piece_of(step);
    const Traits& traits = piece.traits;
    const bool is_tail =
        traits.is_seen && (job.evidence(step) & (IS_DANGLING | MAY_BE_WHISKER)) == IS_DANGLING;
    double widest = 0;
    // Of a step that is shorter than its band is wide, the middle tells as much as the rest.
    const int trim = graph.step_length(step) < traits.mesh_error;
    for (int quarter = 1 + trim; quarter < 4 - trim; quarter++) {
        // Quarters in space, since in perspective most of a step's picture can be a speck by the
        // eye.
        const double share =
            scene.view.in_space(graph.spot(step + 1), graph.spot(step), quarter / 4.0);
        const Vec2 at = lerp(graph.at(step), graph.at(step + 1), share);
        const Vec3 spot =
            piece.curve.at(lerp(graph.fraction(step), graph.fraction(step + 1), share));
        bool is_clear = true;
        const double band = band_around(job, step, at, may_be_whisker ? GENEROUS : USUAL, is_clear);
        if (is_clear && traits.is_seen) job.note(step, HAS_ROOM);
        widest = max(widest, band);
        if (band && is_tail && !band_around(job, step, at, NARROW, is_clear) &&
            !skims_another_body(scene, traits, spot, true))
            return 1;
        if (band) continue;
        if (traits.is_seen) {
            if (may_be_whisker && is_astray(scene, traits, spot)) continue;
            // Where the rest of its chain has sunk out of sight, contact is no proof either.
            const int evidence = job.evidence(step);
            const bool has_sunk = (evidence & (HAS_UNSEEN | IS_DANGLING)) == HAS_UNSEEN;
            if (!(has_sunk || evidence & MAY_BE_WHISKER) ||
                !skims_another_body(scene, traits, spot, may_be_whisker || has_sunk))
                return 1;
            continue;
        }
        int hint = NO_HINT;
        const Burial burial = {scene,
                               traits.error * scene.view.weight_at(spot.z),
                               TOUCH * traits.merge,
                               traits.line.body,
                               traits.draught,
                               hint};
        const Exposure exposure = burial.test(spot).exposure;
        if (exposure == BURIED ||
            (exposure == MARGINAL && is_surely_under(scene, burial, traits, spot)) ||
            is_around_a_fold(scene, traits.line, spot))
            return -1;
    }
    job.steps[step].band =
        float(max(traits.is_seen ? 0.0 : GRAZING * widest, play_of(graph, step)));
    return 0;
}

// Adds a step's verdict to that of its chain.
INLINE void question(const ProjectedModel& scene, const Cells& job, int step) {
    const int evidence = job.evidence(step);
    u64& verdict = job.steps[job.steps[step].chain].verdict;
    if (verdict && evidence & HAS_ROOM && !(evidence & HAS_UNSEEN))
        return;  // nothing can change its sign
    job.note(step, IS_IN_QUESTION);
    const i64 pixels = 1 + i64(job.graph.step_length(step) * job.graph.grids[0].per_pitch);
    // The side that is left of a sliver has a reason to dangle.
    const bool may_be_whisker = evidence & MAY_BE_WHISKER && !(evidence & IS_SPIKE);
    const int found = judge(scene, job, step, may_be_whisker);
    if (found) atomic_add(verdict, u64(found * pixels));
    if (found > 0) job.note(step, HAS_SURE);
}

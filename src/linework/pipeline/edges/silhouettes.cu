// Finds and clips silhouettes. Each runs with the side that faces the eye on its left.
//
// On a plain mesh they are the sides between front and back triangles. Where true normals are
// known, they are the zero line of the interpolated facing, raised onto the true surface: that is
// smooth, where the mesh's own contour zigzags.
#include "clip.cuh"

// A silhouette that runs backward by more than this sine lies in a hollow, which hides it. Nearer
// to a cusp the sign is noise, and the triangles decide.
constexpr double HOLLOW = 0.15;

// The parabola through two normals misses the true surface by a small part of its own height.
constexpr double PARABOLA_ERROR = 0.125;

struct Contour {
    const Scenery& scenery;
    const Body& body;
    const Pose& pose;
    int row;  // of the body

    INLINE Vec3 corner(const Triangle& triangle, int i) const {
        return scenery.model.points[body.point + triangle.point[i]];
    }

    INLINE Line line(const Triangle& triangle, Vec3 from, Vec3 to) const {
        Line line = {};
        line.whole.end[0] = pose.to_camera.apply(from);
        line.whole.end[1] = pose.to_camera.apply(to);
        line.whole.line = {row, SILHOUETTE_LINE, triangle.face, NONE, NONE};
        line.whole.cause[0] = line.whole.cause[1] = no_cause();
        line.whole.kind = SILHOUETTE;
        line.share = 1;
        line.own[0] = line.own[1] = {NONE, NONE};  // its lift keeps it clear of its own face
        return line;
    }

    // An edge-on triangle has none of its own: its neighbours draw the sides that they share.
    INLINE bool along_side(const Triangle& triangle, const Patch& patch, int side,
                           Line& found) const {
        const int twin = patch.twin[side];
        if (twin == NONE) return false;
        const Float3 other = scenery.model.patches[body.triangle + twin / 3].normal[0];
        // Both triangles must look from the same point.
        const int shared = triangle.point[side] < triangle.point[after(side)] ? side : after(side);
        const int own_sign =
            sign(facing(scenery.view, pose, corner(triangle, shared), patch.normal[0]), 0);
        const int other_sign = sign(facing(scenery.view, pose, corner(triangle, shared), other), 0);
        if (own_sign > 0 ? other_sign > 0 : own_sign == 0 || other_sign != 0) return false;
        if (!squared(widen(other))) return false;

        const Vec3 a = corner(triangle, side), b = corner(triangle, after(side));
        found = own_sign > 0 ? line(triangle, a, b) : line(triangle, b, a);
        const double fold = dot(cross(widen(patch.normal[0]), widen(other)), b - a);
        found.is_hidden = pose.is_solid && (own_sign < 0 || (other_sign < 0 && fold < 0));
        return true;
    }

    struct Point {
        Vec3 at;
        Vec3 normal;
    };

    // Where the facing is zero between a corner that faces the eye and one that does not.
    INLINE Point crossing(const Triangle& triangle, const Patch& patch, const double* facings,
                          int side) const {
        const int i = facings[side] > 0 ? side : after(side), j = i == side ? after(side) : side;
        const Vec3 a = corner(triangle, i), b = corner(triangle, j);
        const double s = facings[i] / (facings[i] - facings[j]);
        const Vec3 normal = unit(lerp(widen(patch.normal[i]), widen(patch.normal[j]), s));
        if (patch.link[side] != NONE) {
            const Link& link = scenery.model.links[body.link + patch.link[side]];
            const int hand = squared(corner(triangle, side) - link.end[0]) > 0;
            const double turn = turning_point(facings[hand ? after(side) : side],
                                              facings[hand ? side : after(side)]);
            if (turn != NONE) return {on_curve(link, turn), normal};
        }
        const double tolerance = scenery.view.tolerance;
        const double sag =
            clamp(sagitta(a, b, patch.normal[i], patch.normal[j]), -tolerance, tolerance);
        return {lerp(a, b, s) + normal * (4 * s * (1 - s) * sag), normal};
    }

    INLINE bool across(const Triangle& triangle, const Patch& patch, Line& found) const {
        double facings[3];
        int signs[3];
        for (int i = 0; i < 3; i++) {
            facings[i] = facing(scenery.view, pose, corner(triangle, i), patch.normal[i]);
            signs[i] = sign(facings[i], 0);
        }
        // Going around the triangle, it starts where the facing falls, and ends where that rises.
        Point ends[2];
        int count = 0;
        for (int i = 0; i < 3; i++) {
            const int j = after(i), k = before(i);
            if (signs[i] * signs[j] < 0) {
                ends[signs[i] < 0] = crossing(triangle, patch, facings, i), count++;
            } else if (!signs[i] && signs[j] != signs[k]) {
                ends[signs[k] < signs[j]] = {corner(triangle, i), widen(patch.normal[i])}, count++;
            }
        }
        if (count != 2) return false;

        const Point from = ends[0], to = ends[1];
        const Face& face = scenery.model.faces[body.face + triangle.face];
        const Vec3 normal = unit(from.normal + to.normal), span = to.at - from.at;
        const Vec3 to_eye = unit(pose.toward_eye(scenery.view, from.at));
        const double sag = sagitta(from.at, to.at, narrow(from.normal), narrow(to.normal));
        const double error = max(face.proud, face.recess);
        // Triangles may stand outside the true surface, and a link of the silhouette is a chord
        // inside it. So it is lifted clear of them. A sheet has no outside, and shows its
        // silhouette on whichever side is convex.
        const double convexity = dot(cross(span, to_eye), normal);
        const bool is_reversed = !pose.is_solid && convexity < 0;
        const double lift = (1 + PARABOLA_ERROR) * error + scenery.view.touch;

        found = line(triangle, from.at, to.at);
        found.whole.is_curved = true;
        found.whole.is_backward = pose.is_solid && convexity < 0;
        found.lift[0] = pose.to_camera.turn(from.normal * (is_reversed ? -lift : lift));
        found.lift[1] = pose.to_camera.turn(to.normal * (is_reversed ? -lift : lift));
        found.bulge = pose.to_camera.turn(normal * clamp(sag, -error, error));
        found.doubt = PARABOLA_ERROR * error;
        found.error = face.error + lift / 2;
        found.is_hidden = pose.is_solid && convexity < -HOLLOW * length(span);
        return true;
    }
};

INLINE bool may_turn(const View& view, const Pose& pose, const Cone& cone) {
    if (cone.spread < 0) return false;
    const Vec3 to_eye = pose.toward_eye(view, widen(cone.centre));
    const double play = cone.spread * length(to_eye) + view.closeness * cone.radius;
    return abs(dot(widen(cone.axis), to_eye)) <= play + 2 * EDGE_ON;
}

INLINE void clip_leaf(const Scenery& scenery, Clipper& clipper, const LeafPlace& place) {
    const View& view = scenery.view;
    const Leaf& leaf = scenery.model.leaves[place.leaf];
    const Pose& pose = scenery.poses[place.body];
    if (!may_turn(view, pose, leaf.cone)) return;
    // A silhouette is raised by at most the tolerance, and lifted by a little more than that again.
    const double raised = 3 * view.tolerance + view.merge;
    const Vec3 centre = pose.to_camera.apply(widen(leaf.cone.centre));
    const bool is_covered =
        clipper.is_surely_hidden(centre, centre, leaf.cone.radius + raised, 2 * view.tolerance);
    if (is_covered && !clipper.wants_hidden(SILHOUETTE)) return;

    const Contour contour = {scenery, scenery.model.bodies[place.body], pose, place.body};
    for (int i = contour.body.triangle + leaf.first, end = i + leaf.count; i < end; i++) {
        const Triangle& triangle = scenery.model.triangles[i];
        const Patch& patch = scenery.model.patches[i];
        if (scenery.face(place.body, triangle.face).is_flat) continue;
        for (int side = 0; side < (contour.body.is_smooth ? 1 : 3); side++) {
            Line line;
            const bool is_found = contour.body.is_smooth
                                      ? contour.across(triangle, patch, line)
                                      : contour.along_side(triangle, patch, side, line);
            if (!is_found) continue;
            line.is_hidden = line.is_hidden || is_covered ||
                             clipper.is_surely_hidden(line.whole.end[0], line.whole.end[1],
                                                      2 * line.error, 2 * line.error);
            if (!line.is_hidden || clipper.wants_hidden(SILHOUETTE)) clipper.clip(line);
        }
    }
}

KERNEL(4)
void clip_silhouettes(int run, const Clipping& job, int first_source,
                      Span<const LeafPlace> places) {
    Clipper clipper(job, first_source + run, NO_HINT);
    for (int row = run * job.run_length; row < min((run + 1) * job.run_length, places.size);
         row++) {
        clip_leaf(job.scenery, clipper, places[row]);
    }
    clipper.finish();
}

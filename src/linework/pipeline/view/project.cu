// Carries the model into camera space, and refits its tree on the page.
#include "view.cuh"

KERNEL(512)
void pose_bodies(int row, const ProjectedModel& scene, Span<const Transform> transforms,
                 Span<Pose> poses) {
    const View& view = scene.view;
    const Body& body = scene.model.bodies[row];
    const Transform& world = transforms[row];
    const Vec3 from_origin = world.shift - view.origin;
    Transform camera;
    for (int axis = 0; axis < 3; axis++) camera.rows[axis] = world.turn_back(view.axes[axis]);
    camera.shift = {dot(view.axes[0], from_origin), dot(view.axes[1], from_origin),
                    dot(view.axes[2], from_origin)};
    const bool is_whole =
        view.weight(camera.shift) - view.closeness * body.radius > view.near_weight;
    poses[row] = {camera, camera.turn_back(view.toward_eye(camera.shift)),
                  body.is_solid && is_whole};
}

// The z of a spot on the eye's side of the near plane is FAR_OFF.
KERNEL(256)
void project_points(int row, const ProjectedModel& scene, Span<const Run> runs, Span<Vec3> points,
                    Span<Float3> spots) {
    const Run run = runs[row];
    const Body& body = scene.model.bodies[run.body];
    const Transform to_camera = scene.poses[run.body].to_camera;
    const View& view = scene.view;
    for (int i = run.first; i < run.first + run.count; i++) {
        const Vec3 at = to_camera.apply(scene.model.points[body.point + i]);
        const bool is_seen = view.weight(at) >= view.near_weight;
        spots[body.seen_point + i] = is_seen ? narrow(view.spot(at)) : Float3{0, 0, FAR_OFF};
        // By its numbers: GCC copies the whole through the stack, which doubles the kernel's time.
        points[body.seen_point + i] = {at.x, at.y, at.z};
    }
}

// Twice the area of a triangle's picture, positive for its front. One that is no wider than a line
// is has none: it can hide nothing, and in a view along an axis that is most of a machined part.
INLINE double exact_area(const ProjectedModel& scene, const SeenLeaf& leaf, int lane) {
    const View& view = scene.view;
    Vec3 corner[3];
    scene.corners(leaf.body, scene.model.triangles[leaf.first + lane], corner);
    const Vec2 first = xy(view.spot(corner[0]));
    const Vec2 u = xy(view.spot(corner[1])) - first, v = xy(view.spot(corner[2])) - first;
    const double area = cross(u, v), width = ON_LINE / TOUCH * leaf.touch;
    return area * area > width * width * max(squared(u), squared(v)) ? area : 0.0;
}

// Of the lanes in `mask`, those that can hide something. Doubles decide what floats cannot.
INLINE u32 occluders(const ProjectedModel& scene, const SeenLeaf& leaf, u32 mask) {
    const Lanes ux = leaf.x[1] - leaf.x[0], uy = leaf.y[1] - leaf.y[0];
    const Lanes vx = leaf.x[2] - leaf.x[0], vy = leaf.y[2] - leaf.y[0];
    const Lanes area = ux * vy - uy * vx;
    const Lanes rounding =
        (abs(ux) + abs(uy) + abs(vx) + abs(vy) + scene.view.margin) * scene.view.margin;
    u32 front = area > rounding, back = area < -rounding;
    for (u32 unsure = mask & ~(front | back); unsure; unsure &= unsure - 1) {
        const int lane = lowest_bit(unsure);
        const double exact = exact_area(scene, leaf, lane);
        front |= u32(exact > 0) << lane, back |= u32(exact < 0) << lane;
    }
    return mask & (scene.poses[leaf.body].is_solid ? front : front | back);
}

INLINE Bounds<float> bounds_of(const SeenLeaf& leaf) {
    if (!(leaf.tested | leaf.unbound)) return no_bounds();
    const Lanes far_off = Lanes::all(FAR_OFF);
    const auto lowest = [&](const Lanes* of) {
        return smallest(select(leaf.tested, least(of), far_off));
    };
    const auto highest = [&](const Lanes* of) {
        return largest(select(leaf.tested, most(of), -far_off));
    };
    if (leaf.unbound) return {{-FAR_OFF, -FAR_OFF}, {FAR_OFF, FAR_OFF}, {0, 0}, 0, 0, FAR_OFF};
    Bounds<float> bounds = {{lowest(leaf.x), lowest(leaf.y)}, {highest(leaf.x), highest(leaf.y)}};
    bounds.nearest = highest(leaf.z);
    Moments moments;
    for (int i = 0; i < 3; i++)
        moments.add(leaf.x[i] - bounds.centre(0), leaf.y[i] - bounds.centre(1));
    const Vec2 across = moments.across(leaf.tested);
    const float nx = bounds.across[0] = float(across.x), ny = bounds.across[1] = float(across.y);
    Lanes offsets[3];
    for (int i = 0; i < 3; i++) offsets[i] = leaf.x[i] * nx + leaf.y[i] * ny;
    set_slab(bounds, lowest(offsets), highest(offsets));
    return bounds;
}

KERNEL(128)
void refit_leaves(int row, const ProjectedModel& scene, Span<const LeafPlace> places,
                  Span<const Float3> spots, Span<SeenLeaf> leaves, Span<Node> nodes) {
    const LeafPlace place = places[row];
    const Body& body = scene.model.bodies[place.body];
    const int count = scene.model.leaves[place.leaf].count;
    SeenLeaf& leaf = leaves[row];
    leaf.body = place.body;
    leaf.error = scene.model.leaves[place.leaf].error;
    leaf.flat = scene.model.leaves[place.leaf].flat;
    leaf.touch = float(TOUCH * scene.merge(place.body));
    leaf.first = body.triangle + scene.model.leaves[place.leaf].first;
    const auto triangle = [&](int lane) -> const Triangle& {
        return scene.model.triangles[leaf.first + min(lane, count - 1)];
    };
    leaf.plane = leaf.flat & 1 ? triangle(0).face : NONE;
    for (int lane = 1; lane < count && leaf.plane != NONE; lane++) {
        if (triangle(lane).face != leaf.plane) leaf.plane = NONE;
    }
    for (int i = 0; i < 3; i++) {
        Float3 at[FAN];
        for (int lane = 0; lane < FAN; lane++)
            at[lane] = spots[body.seen_point + triangle(lane).point[i]];
        leaf.x[i] = Lanes::of([&](int lane) { return at[lane].x; });
        leaf.y[i] = Lanes::of([&](int lane) { return at[lane].y; });
        leaf.z[i] = Lanes::of([&](int lane) { return at[lane].z; });
    }
    const u32 used = (1 << count) - 1, cut = most(leaf.z) >= FAR_OFF;
    leaf.unbound = used & cut & (least(leaf.z) < FAR_OFF);
    leaf.tested = occluders(scene, leaf, used & ~cut);
    nodes[place.slot / FAN].set(place.slot % FAN, bounds_of(leaf), ~row);
}

// One level of the tree, from `first` on, gives its bounds to the level above.
KERNEL(512) void refit_nodes(int index, int first, Span<const int> slots, Span<Node> nodes) {
    const int row = first + index;
    nodes[slots[row] / FAN].set(slots[row] % FAN, bounds_around(nodes[row].children()), row);
}

KERNEL(4096) void empty_lanes(int slot, Span<Node> nodes) { nodes[slot / FAN].clear(slot % FAN); }

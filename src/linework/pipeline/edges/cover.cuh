// A quick answer for most hidden lines: that one triangle of a leaf hides all of it, with room to
// spare. It says yes only where the exact test of occlusion.cuh would.
#pragma once
#include "../view/view.cuh"

// `pad` is how far the line may lie from the segment between the two spots, and `slack` how far
// behind a face it must be. Both are in mm, in space.
INLINE bool surely_hides(const View& view, const SeenLeaf& leaf, Vec3 a, Vec3 b, double pad,
                         double slack) {
    const Lanes ux = leaf.x[1] - leaf.x[0], uy = leaf.y[1] - leaf.y[0], uz = leaf.z[1] - leaf.z[0];
    const Lanes vx = leaf.x[2] - leaf.x[0], vy = leaf.y[2] - leaf.y[0], vz = leaf.z[2] - leaf.z[0];
    const Lanes area = ux * vy - uy * vx, girth = abs(ux) + abs(uy) + abs(vx) + abs(vy);
    const Lanes inset = girth * (float(pad * view.distortion) + 2 * view.margin);

    // Shares of the two sides, and the volume between the point and the triangle.
    Lanes volume = Lanes::all(FAR_OFF);
    const auto is_inside = [&](Vec3 p) {
        const Lanes x = float(p.x) - leaf.x[0], y = float(p.y) - leaf.y[0];
        const Lanes u = x * vy - y * vx, v = ux * y - uy * x;
        volume = min(volume, (leaf.z[0] - float(p.z)) * area + u * uz + v * vz);
        return min(min(u, v), area - u - v) > inset;
    };
    const u32 around = leaf.tested & is_inside(a) & is_inside(b);
    if (!around) return false;

    const Lanes normal = abs(uy * vz - uz * vy) + abs(uz * vx - ux * vz) + area;
    const Lanes rounding = girth * (girth + abs(uz) + abs(vz)) * (2 * view.margin);
    return around & (volume > normal * (float((pad + slack) * view.distortion) + 2 * view.margin) +
                                  rounding);
}

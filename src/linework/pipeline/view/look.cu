// Labels points of the page, for facets and for picking.
#include "look.cuh"

KERNEL(64)
void look_at(int row, const Scenery& scenery, Span<const Vec2> points, Span<Sight> sights) {
    sights[row] = look(scenery, points[row]);
}

// Picking: what is seen at points of the page.
#include "rays.cuh"

KERNEL(64)
void look_at(int row, const ProjectedModel& scene, Span<const Vec2> points, Span<Sight> sights) {
    sights[row] = look(scene, points[row]);
    sights[row].normal = scene.view.world_vector(sights[row].normal);
}

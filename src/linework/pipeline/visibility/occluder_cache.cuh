// Where to look first for what hides a line, like a ray tracer's shadow cache.
//
// It serves only questions that any one leaf or link can settle. So what it holds changes the time
// that an answer takes, but never the answer.
#pragma once
#include "../view/rays.cuh"
#include "eclipse.cuh"

// The page has this many cells each way. Half as many, and twice as many, were both slower.
constexpr int CACHE_CELLS = 128;

struct OccluderCache {
    const ProjectedModel& scene;
    Span<int> cells;     // the leaf that was last found in each, by any thread and in any frame
    int leaf = NO_HINT;  // what last hid a line of this thread
    SeenLink link = {};  // and what last eclipsed one

    // Whether proves(leaf) for a likely leaf. It may change its argument to a better one to keep.
    template <class Test> INLINE bool has(Vec3 spot, Test proves) {
        for (int turn = 0; turn < 2; turn++) {
            int row = turn ? atomic_load(cell(spot)) : leaf;
            if (row >= scene.leaves.size || (turn && row == leaf) || !proves(row)) continue;
            leaf = row;
            return true;
        }
        return false;
    }

    // The same for any leaf with a triangle over the spot.
    template <class Test> INLINE bool finds(Vec3 spot, Test proves) {
        if (has(spot, proves)) return true;
        const Beam ray = ray_through(scene.view, xy(spot), spot.z);
        bool is_found = false;
        sweep<true>(scene.nodes, Ray{ray, 0}, NONE, [&](int row) {
            if (row == leaf) return true;
            const u32 lanes = lanes_over(scene.leaves[row], xy(spot), ray.farthest, ray.margin());
            is_found = lanes && proves(row);
            if (is_found) keep(spot, row);
            return !is_found;
        });
        return is_found;
    }

    INLINE void keep(Vec3 spot, int row) { atomic_exchange(cell(spot), leaf = row); }

    INLINE int& cell(Vec3 spot) const {
        const auto place = [&](double x) {
            const double share = (x / scene.view.extent + 1) / 2;
            return int(clamp(share * CACHE_CELLS, 0.0, CACHE_CELLS - 1.0));
        };
        return cells[place(spot.y) * CACHE_CELLS + place(spot.x)];
    }
};

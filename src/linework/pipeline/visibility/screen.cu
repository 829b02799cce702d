// Finds the runs of lines that are worth culling, for a GPU.
//
// Most lines are plainly hidden, and a thread that has only one learns nothing from the line
// before. So each looks for a cover in this short kernel, and only the rest go on to the long one,
// where threads of a warp would wait for each other.
#include "culler.cuh"

// The sink that takes no line, but notes whether one has no cover.
struct Screen {
    static constexpr bool KEEPS_HIDDEN = false;

    OccluderCache cache;
    bool may_show;

    INLINE bool skips(Vec3 a, Vec3 b, double pad, double error) {
        may_show = may_show || !finds_cover(a, b, pad, error);
        return true;
    }
    INLINE void take(Line&) const {}

    CALLED bool finds_cover(Vec3 a, Vec3 b, double pad, double error) {
        const View& view = cache.scene.view;
        if (view.nears_eye(a, b)) return false;
        const Cover cover(cache.scene, view.spot(a), view.spot(b), pad, error);
        int tries = COVER_TRIES;
        return cache.finds(cover.middle(),
                           [&](int& leaf) { return tries-- > 0 && cover.spreads_from(leaf); });
    }
};

KERNEL(4) void screen_lines(int thread, const Culling& job, Span<int> runs, Span<int> count) {
    const int run = run_of(job.lines, thread);
    Screen screen = {{job.lines.scene, job.cache_cells}, false};
    trace_run(job.lines, run, screen);
    if (screen.may_show) runs[atomic_add(count[0], 1)] = run;
    else Culler(job, job.long_lines.source_of(run)).finish();
}

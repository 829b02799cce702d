// Snap rounding, after Hobby and after Guibas and Marimont: the paths become planar in one pass.
//
// A pixel is hot if a stop or a crossing of two steps lies in it. Each step is led through the
// centres of all the hot pixels that it passes. That is a continuous deformation in which no step
// goes over a centre, so steps end up either the same or meeting only at their ends.
#include "paths.cuh"

// Stops this many pixels from a step, and no farther, could pass it when both move within their
// pixels.
constexpr int CROWDED = 3;

struct Rounding {
    Span<Range> crossings;  // by piece, rows of the stops
    Span<int> is_crowded;   // by piece: only such paths must be drawn at their pixels' centres
};

// Calls visit(step, other) for at least the pairs of steps of two paths that are near each other.
template <class Visit>
INLINE void each_step_pair(const Paths& job, int piece, int other, Visit visit) {
    const Range own = job.near(piece, other), theirs = job.near(other, piece);
    for (int i = own.first; i < own.end() - 1; i++) {
        const Range rows = stops_near(job.stops, theirs, job.tree.strokes[other], job.stops[i].at,
                                      job.stops[i + 1].at, 2 * job.drift());
        for (int j = rows.first; j < rows.end() - 1; j++) visit(i, j);
    }
}

// Whether the boxes of the steps ab and cd are too far apart for them to crowd each other.
INLINE bool are_apart(Pixel a, Pixel b, Pixel c, Pixel d) {
    const auto gap = [](int p, int q, int r, int s) {
        return max(min(p, q) - max(r, s), min(r, s) - max(p, q));
    };
    return max(gap(a.x, b.x, c.x, d.x), gap(a.y, b.y, c.y, d.y)) > CROWDED;
}

INLINE bool crowds(Pixel a, Pixel b, Pixel pixel) {
    const Pixel step = b - a;
    return abs(cross(step, pixel - a)) <= CROWDED * (i64(abs(step.x)) + abs(step.y)) &&
           !(pixel == a || pixel == b) && !are_apart(a, b, pixel, pixel);
}

KERNEL(256) void find_crossings(int piece, const Paths& job, const Rounding& rounding) {
    const Range path = job.paths[piece];
    const Pixel first = job.stops[path.first].pixel;
    const Pixel whole = job.stops[path.end() - 1].pixel - first;
    bool is_crowded = max(abs(whole.x), abs(whole.y)) <= CROWDED && !(whole == Pixel{0, 0});
    rounding.crossings[piece] = job.collect(0, 0, [&](auto offer) {
        job.each_rival(piece, [&](int other) {
            each_step_pair(job, piece, other, [&](int i, int j) {
                const Pixel a = job.stops[i].pixel, b = job.stops[i + 1].pixel;
                const Pixel c = job.stops[j].pixel, d = job.stops[j + 1].pixel;
                if (are_apart(a, b, c, d)) return;
                is_crowded = is_crowded || crowds(a, b, c) || crowds(a, b, d) || crowds(c, d, a) ||
                             crowds(c, d, b);
                Pixel hot;
                if (!cross_in(a, b, c, d, hot)) return;
                is_crowded = true;
                offer(
                    job.stop_at(piece, job.grid().centre_of(hot), job.stops[i].merge, AT_CONTACT));
            });
        });
    });
    rounding.is_crowded[piece] = is_crowded;
    job.sort(rounding.crossings[piece],
             [](const Stop& a, const Stop& b) { return a.along < b.along; });
}

// While the hot pixels of a path are put in order, a stop's rank is the number of its step.
KERNEL(256)
void route_paths(int piece, const Paths& job, const Rounding& rounding, Span<Range> routed,
                 Span<int> counts) {
    const Range old = job.paths[piece];
    const auto each_hot = [&](auto offer) {
        const auto try_all = [&](Range hot, Range own) {
            for (int j = hot.first; j < hot.end(); j++) {
                const Stop& stop = job.stops[j];
                const Range rows = job.near(piece, own, stop.at);
                for (int i = rows.first; i < rows.end() - 1; i++) {
                    const Pixel a = job.stops[i].pixel, b = job.stops[i + 1].pixel;
                    if (stop.pixel == a || stop.pixel == b || !passes_through(a, b, stop.pixel))
                        continue;
                    const double share =
                        double(dot(b - a, stop.pixel - a)) / double(dot(b - a, b - a));
                    offer(Stop{job.grid().centre_of(stop.pixel), stop.pixel,
                               lerp(job.stops[i].along, job.stops[i + 1].along, share), stop.merge,
                               i});
                }
            }
        };
        try_all(rounding.crossings[piece], old);
        const auto try_path = [&](int other) {
            if (!rounding.is_crowded[other]) return;
            const Range own = job.near(piece, other);
            const Stroke& stroke = job.tree.strokes[piece];
            try_all(job.near(other, piece), own);
            try_all(stops_near(job.stops, rounding.crossings[other], job.tree.strokes[other],
                               stroke.start, stroke.end(), stroke.pad + 2 * job.drift()),
                    own);
        };
        if (old.count > 2) try_path(piece);
        job.neighbours.each(piece, JOINED, try_path);
    };
    Range path = job.collect(old.count, 0, each_hot);
    if (path.count) {
        for (int i = 0; i < old.count; i++)
            job.stops[path.first + i] = job.stops[old.first + i],
                                   job.stops[path.first + i].rank = old.first + i;
        job.sort(path, [&](const Stop& a, const Stop& b) {
            if (a.rank != b.rank || a.rank == old.end() - 1) return a.rank < b.rank;
            return dot(job.stops[a.rank + 1].pixel - job.stops[a.rank].pixel, b.pixel - a.pixel) >
                   0;
        });
        path = job.without_repeats(path);
        // No stop of a path that has been led aside may leave its centre, nor may any that it
        // shares.
        for (int i = path.first; i < path.end(); i++) job.stops[i].rank = ROUNDED;
    }
    routed[piece] = path.count ? path : old;
    counts[piece] = routed[piece].count;
}

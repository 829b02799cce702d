// Strings the cuts of two faces into lines, with no more links than their accuracy calls for.
#include "cuts.cuh"

// The cuts of one pair of faces. Its links take the first of the same rows.
struct Crossing {
    Name name;
    int frame;
    int first;
    int count;
};

struct Stringing {
    Span<const Cut> cuts;
    Span<const int> next;  // the cut that starts where this one ends, or NONE
    Span<int> state;       // a Progress for each cut
    Span<int> order;       // room for a line's cuts in turn
    Span<CutLink> links;
    double touch;
    double tolerance;
};

enum Progress { STARTS_LINE, FOLLOWS, IS_STRUNG };

struct Strand {
    const Stringing& job;
    int first;  // row of `order`
    int count;
    bool is_closed;

    INLINE const Cut& cut(int i) const { return job.cuts[job.order[first + i]]; }
    INLINE Vec3 point(int i) const {
        return i < count ? cut(i).end[0] : is_closed ? cut(0).end[0] : cut(i - 1).end[1];
    }
    INLINE Float3 normal(int i, int hand) const {
        if (i == count && is_closed && cut(0).sag > 0) return cut(0).normal[2 * hand];
        return i < count && (cut(i).sag > 0 || !i) ? cut(i).normal[2 * hand]
                                                   : cut(i - 1).normal[2 * hand + 1];
    }

    // How far the points between two others lie from their chord.
    INLINE double straying(int from, int to) const {
        const Vec3 a = point(from), b = point(to);
        double most = 0;
        for (int i = from + 1; i < to; i++) {
            most = max(most, squared(point(i) - lerp(a, b, closest(a, b, point(i)))));
        }
        return sqrt(most);
    }
};

INLINE Vec3 true_bulge(const Link& link, double tolerance) {
    const auto normal = [&](int i) {
        return unit(widen(link.normal[i]) + widen(link.normal[i + 1]));
    };
    const auto height = [&](int i) {
        return sagitta(link.end[0], link.end[1], link.normal[i], link.normal[i + 1]);
    };
    const Vec3 bulge = onto_both(normal(0), height(0), normal(2), height(2));
    return length(bulge) > tolerance ? unit(bulge) * tolerance : bulge;
}

// Appends the strand's links at `row`. Their t holds the distance along all lines of the crossing.
INLINE void add_links(const Stringing& job, const Crossing& crossing, const Strand& strand,
                      int& row, double& run) {
    const double sag = strand.cut(0).sag;
    const double limit = max(job.touch, min(1.1 * sag, 0.7 * job.tolerance));
    for (int from = 0, to; from < strand.count; from = to) {
        const int most = strand.is_closed && !from ? max(strand.count / 3, 1) : strand.count;
        for (to = from + 1; to < most && strand.straying(from, to + 1) <= limit;) to++;
        Link link = {{strand.point(from), strand.point(to)}};
        link.t[0] = run;
        link.t[1] = run += length(link.end[1] - link.end[0]);
        for (int hand = 0; hand < 2; hand++) {
            // A flat facet's normal ends with it; a curved face's is shared with the next link.
            link.normal[2 * hand] = strand.cut(from).normal[2 * hand];
            link.normal[2 * hand + 1] = strand.normal(to, hand);
            link.face[hand] = strand.cut(0).face[hand];
        }
        double shift = 0;
        for (int i = from; i < to; i++)
            shift = max(shift, length(strand.cut(i).end[0] - strand.cut(i).on_mesh[0]));
        if (sag > 0) link.bulge = narrow(true_bulge(link, job.tolerance));
        link.error = float(sag + shift);
        link.vertex[0] = from == 0 && !strand.is_closed ? 0 : NONE;
        link.vertex[1] = to == strand.count && !strand.is_closed ? 0 : NONE;
        // The ends of a line are pinned to the triangles.
        link.doubt = float(max(link.vertex[0], link.vertex[1]) == NONE ? sag / 2 : sag);
        link.kind = INTERSECTION;
        link.is_curved = sag > 0;
        link.is_concave = true;  // as an edge of the two bodies' union
        job.links[row++] = {link, crossing.name, crossing.frame};
    }
}

KERNEL(8) void string_cuts(int index, const Stringing& job, Span<Crossing> crossings) {
    Crossing& crossing = crossings[index];
    int row = crossing.first;
    double run = 0;
    // Open lines first, from their starts. What is left after them is closed.
    for (int progress = STARTS_LINE; progress <= FOLLOWS; progress++) {
        for (int start = crossing.first; start < crossing.first + crossing.count; start++) {
            if (job.state[start] != progress) continue;
            int count = 0, cut = start;
            for (; cut != NONE && job.state[cut] != IS_STRUNG; cut = job.next[cut]) {
                job.state[cut] = IS_STRUNG;
                job.order[crossing.first + count++] = cut;
            }
            add_links(job, crossing, {job, crossing.first, count, cut == start}, row, run);
        }
    }
    crossing.count = row - crossing.first;
    for (int i = crossing.first; i < row && run > 0; i++) {
        for (double& t : job.links[i].link.t) t /= run;
    }
}

// Strings the cuts of two faces into lines, with no more links than their accuracy calls for.
#include "cuts.cuh"

// The cuts of one pair of faces. Its links take the first of the same rows.
struct Crossing {
    Meeting meeting;  // in the coordinates of the body `frame`
    double touch;
    double tolerance;  // of the coarser part
    float sag[2];      // the errors of the two surfaces
    Name name;
    int frame;
    int first;
    int count;

    // How far a chord may lie from the line. The finer face sets that, so a small body stays round.
    // A tenth more lets one of that face's own steps pass, and a tenth less leaves room for errors.
    INLINE double limit() const {
        const double finer = sag[0] && sag[1] ? min(sag[0], sag[1]) : sag[0] + sag[1];
        return max(touch, min(1.1 * finer, 0.9 * tolerance));
    }
};

struct Stringing {
    Span<const Cut> cuts;
    Span<const int> next;  // the cut that starts where this one ends, or NONE
    Span<int> state;       // a Progress for each cut
    Span<int> order;       // room for a line's cuts in turn
    Span<CutLink> links;
};

enum Progress { STARTS_LINE, FOLLOWS, IS_STRUNG };

struct Strand {
    const Stringing& job;
    int first;  // row of `order`
    int count;
    bool is_closed;
    bool is_smooth;  // its normals do not jump from cut to cut

    INLINE const Cut& cut(int i) const { return job.cuts[job.order[first + i]]; }
    INLINE Vec3 point(int i) const {
        return i < count ? cut(i).end[0] : is_closed ? cut(0).end[0] : cut(i - 1).end[1];
    }
    // At the end of cut i - 1. A flat triangle's normal ends with it, and a curved face's is
    // shared.
    INLINE Float3 normal(int i, int hand) const {
        const bool is_shared = cut(0).sag[hand] > 0 && (i < count || is_closed);
        return is_shared ? cut(i % count).normal[2 * hand] : cut(i - 1).normal[2 * hand + 1];
    }
    // Whether one chord can stand for the cuts between two points. A point of tangency is a corner.
    INLINE bool fits(int from, int to, double limit) const {
        const Vec3 a = point(from), b = point(to);
        for (int i = from + 1; i < to; i++) {
            const Vec3 p = point(i);
            if (squared(p - lerp(a, b, closest(a, b, p))) > limit * limit) return false;
            const double sine = length(cross(widen(cut(i).normal[0]), widen(cut(i).normal[2])));
            if (is_smooth && sine < EDGE_ON && min(length(p - a), length(p - b)) > limit)
                return false;
        }
        return true;
    }
};

// Appends the strand's links at `row`, as chords.
INLINE void add_links(const Stringing& job, const Crossing& crossing, const Strand& strand,
                      int& row) {
    const int first_row = row;
    for (int from = 0, to; from < strand.count; from = to) {
        const int most = strand.is_closed && !from ? max(strand.count / 3, 1) : strand.count;
        for (to = from + 1; to < most && strand.fits(from, to + 1, crossing.limit());) to++;
        Link link = {{{strand.point(from), strand.point(to)}}};
        for (int hand = 0; hand < 2; hand++) {
            link.normal[2 * hand] = strand.cut(from).normal[2 * hand];
            link.normal[2 * hand + 1] = strand.normal(to, hand);
            link.face[hand] = strand.cut(0).face[hand];
            link.surface[hand] =
                crossing.meeting.surface[hand].is_revolved() ? link.face[hand] : NONE;
            link.vertex[hand] = NONE;
        }
        link.kind = INTERSECTION;
        link.is_concave = true;  // as an edge of the two bodies' union
        if (squared(link.curve.end[1] - link.curve.end[0]) > 0)
            job.links[row++] = {link, crossing.name, crossing.frame};
    }
    if (!strand.is_closed && row > first_row)
        job.links[first_row].link.vertex[0] = job.links[row - 1].link.vertex[1] = 0;
}

KERNEL(8) void string_cuts(int index, const Stringing& job, Span<Crossing> crossings) {
    Crossing& crossing = crossings[index];
    int row = crossing.first;
    // Open lines first, from their starts. What is left after them is closed.
    for (int progress = STARTS_LINE; progress <= FOLLOWS; progress++) {
        for (int start = crossing.first; start < crossing.first + crossing.count; start++) {
            if (job.state[start] != progress) continue;
            int count = 0, cut = start;
            for (; cut != NONE && job.state[cut] != IS_STRUNG; cut = job.next[cut]) {
                job.state[cut] = IS_STRUNG;
                job.order[crossing.first + count++] = cut;
            }
            add_links(
                job, crossing,
                {job, crossing.first, count, cut == start, crossing.sag[0] || crossing.sag[1]},
                row);
        }
    }
    crossing.count = row - crossing.first;
}

// Bends a link to the true line. `is_coarse` says that it is to be halved, which takes exact
// surfaces.
KERNEL(128)
void shape_links(int row, Span<const Crossing> crossings, Span<const int> owners,
                 Span<CutLink> links, Span<bool> is_coarse) {
    const Crossing& crossing = crossings[owners[row]];
    const Meeting& meeting = crossing.meeting;
    Link& link = links[row].link;
    Curve& curve = link.curve;
    const double errors = crossing.sag[0] + crossing.sag[1];
    is_coarse[row] = false;
    if (!errors) return;

    const Vec3 middle = lerp(curve.end[0], curve.end[1], 0.5), chord = curve.end[1] - curve.end[0];
    Foot feet[2];
    for (int hand = 0; hand < 2; hand++) {
        const Vec3 from = widen(link.normal[2 * hand]), to = widen(link.normal[2 * hand + 1]);
        const double sag = crossing.sag[hand] ? sagitta(curve.end[0], curve.end[1], from, to) : 0.0;
        feet[hand] = {middle, unit(from + to), -sag};
    }
    // An end that had to stay off the true line is where the faces graze, and the line may not
    // exist.
    const double misfit =
        meeting.is_exact() ? max(meeting.misfit(curve.end[0]), meeting.misfit(curve.end[1])) : 0.0;
    const bool is_astray = misfit > crossing.touch;
    Vec3 bulge = !meeting.is_exact() ? onto_both(feet[0], feet[1])
                 : is_astray         ? meeting.between(middle) - middle
                             : meeting.settled(middle, errors + length(chord) / 128) - middle;
    bulge = bulge - chord * (dot(bulge, chord) / squared(chord));
    const double sag = length(bulge);
    const double most = meeting.is_exact() ? length(chord) / 4 : crossing.tolerance;
    const bool is_straight = meeting.is_exact() && !is_astray && sag < crossing.touch / 4 &&
                             min(link.vertex[0], link.vertex[1]) != NONE;
    curve.bulge = narrow(bulge * (is_straight ? 0.0 : sag > most ? most / sag : 1.0));
    curve.roundness = 0;
    link.is_curved = !is_straight;
    link.error = float(errors / 2);
    if (meeting.is_exact()) {
        curve.roundness = float(4 * squared(widen(curve.bulge)) / squared(chord));
        link.error = 0;
        for (int quarter = 0; quarter <= 4; quarter++)
            link.error = max(link.error, float(2 * meeting.misfit(curve.at(quarter / 4.0))));
        link.error = min(link.error, float(errors));
        is_coarse[row] = sag > crossing.limit() && length(chord) > errors;
    }
    // The triangles' own cut lies farther off the more the faces graze, but is then hardly a
    // border.
    const double sine = length(cross(feet[0].normal, feet[1].normal));
    link.mesh_error = float(max(errors / max(sine, 1 / GRAZING), min(sag, most)));
    link.allowance = float(crossing.limit());
}

// Links come in pairs of copies, which become the two halves.
KERNEL(128)
void halve_links(int pair, Span<const Crossing> crossings, Span<const int> owners,
                 Span<const int> rows, Span<CutLink> links) {
    const Crossing& crossing = crossings[owners[rows[pair]]];
    Link &first = links[rows[pair]].link, &second = links[rows[pair] + 1].link;
    const Meeting& meeting = crossing.meeting;
    const bool is_true = max(meeting.misfit(first.curve.end[0]),
                             meeting.misfit(first.curve.end[1])) <= crossing.touch;
    const Vec3 middle =
        is_true ? meeting.settled(first.curve.at(0.5), crossing.sag[0] + crossing.sag[1])
                : meeting.between(lerp(first.curve.end[0], first.curve.end[1], 0.5));
    first.curve.end[1] = second.curve.end[0] = middle;
    first.vertex[1] = second.vertex[0] = NONE;
    for (int hand = 0; hand < 2; hand++)
        first.normal[2 * hand + 1] = second.normal[2 * hand] =
            narrow(crossing.meeting.surface[hand].foot(middle).normal);
}

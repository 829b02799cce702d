// Pieces as paths through stops, while they are being made to meet only at stops.
//
// Each pass reads the paths that the last one left, and writes new ones. It only adds stops, or
// moves all that are at one place alike, so whatever was connected stays so. A path keeps within
// its stroke's pad, so all that it can ever meet are its neighbours, which are found once.
#pragma once
#include "grid.cuh"
#include "piece_tree.cuh"

// Of places that are merged, the first of these stays where it is.
enum Rank { ROUNDED, AT_CORNER, AT_CONTACT, ON_STRAIGHT_LINE, ON_CURVE };

// What the host learns of the paths. If they needed more room, it makes that and starts again.
enum Usage { STOPS_USED, NEIGHBOURS_USED, STOP_COUNT, USAGE_SIZE };

// Two on its own line, and as many on each of two others. It affects only the time.
constexpr int USUAL_NEIGHBOURS = 6;

struct Range {
    int first;
    int count;

    INLINE int end() const { return first + count; }
};

struct Stop {
    Vec2 at;
    Pixel pixel;
    double along;  // its x on its piece's stroke
    float merge;   // within this, it and another stop are one, if the other agrees
    int rank;
};

// The finer stop keeps its place, so that a large body does not bend a small one.
INLINE bool outranks(const Stop& a, const Stop& b) {
    if (a.merge != b.merge) return a.merge < b.merge;
    if (a.rank != b.rank) return a.rank < b.rank;
    return a.at.x != b.at.x ? a.at.x < b.at.x : a.at.y < b.at.y;
}

// The stops of a path that bound all its steps between two places along it.
INLINE Range stops_between(Span<const Stop> stops, Range path, double a, double b) {
    if (path.count <= 4) return path;
    const auto first_beyond = [&](double x) {
        int low = path.first, high = path.end();
        while (low < high) {
            const int middle = (low + high) / 2;
            if (stops[middle].along > x) high = middle;
            else low = middle + 1;
        }
        return low;
    };
    const int first = max(first_beyond(min(a, b)) - 1, path.first);
    return {first, min(first_beyond(max(a, b)), path.end() - 1) - first + 1};
}

// The same for the steps of a stroke's path that come within `reach` of the segment from a to b.
INLINE Range stops_near(Span<const Stop> stops, Range path, const Stroke& stroke, Vec2 a, Vec2 b,
                        double reach) {
    if (path.count <= 4) return path;
    const double pad = reach + stroke.pad;
    Vec2 from = stroke.local(a), to = stroke.local(b);
    if (from.y > to.y) swap(from, to);
    const double rise = to.y - from.y;
    const double start =
        lerp(from.x, to.x, from.y < -pad && rise > 0 ? min((-pad - from.y) / rise, 1.0) : 0.0);
    const double end =
        lerp(from.x, to.x, to.y > pad && rise > 0 ? max((pad - from.y) / rise, 0.0) : 1.0);
    return stops_between(stops, path, min(start, end) - pad, max(start, end) + pad);
}

// How two pieces whose pads meet stand to each other.
enum Relation {
    MAY_MEET,
    JOINED,  // they share an end, and part from there at once
    APART,   // their paths cannot meet, but one may leave the other in doubt
    RELATION_COUNT
};

// A piece's neighbours are sorted by their relation to it.
struct Neighbourhood {
    int first;
    int end[RELATION_COUNT];
};

struct Neighbours {
    Span<Neighbourhood> of_piece;
    Span<int> rows;

    // Calls visit(other) for those up to and with the relation `last`.
    template <class Visit> INLINE void each(int piece, Relation last, Visit visit) const {
        const Neighbourhood& own = of_piece[piece];
        for (int i = own.first; i < own.end[last]; i++) visit(rows[i]);
    }
};

struct Paths {
    PieceTree tree;
    Neighbours neighbours;
    Span<const Grid> grids;  // one
    Span<Stop> stops;
    Span<Range> paths;  // by piece, rows of `stops`
    Span<int> usage;

    INLINE const Grid& grid() const { return grids[0]; }
    // Nothing can be told apart within a pixel.
    INLINE double merge(float a, float b) const { return max(double(min(a, b)), grid().pitch); }
    // What that adds to a stroke's pad: a path is moved by merging three times at most, and by
    // rounding.
    INLINE double drift() const { return 4 * grid().pitch; }

    INLINE Stop stop_at(int piece, Vec2 at, float merge, int rank) const {
        const Stroke& stroke = tree.strokes[piece];
        return {at, grid().pixel_of(at), clamp(stroke.local(at).x, 0.0, stroke.length), merge,
                rank};
    }

    // Calls visit(other) for the pieces whose paths may meet this one's elsewhere than at a common
    // end.
    template <class Visit> INLINE void each_rival(int piece, Visit visit) const {
        const Neighbourhood own = neighbours.of_piece[piece];
        const bool is_bent = paths[piece].count > 2;
        for (int i = own.first - is_bent; i < own.end[JOINED]; i++) {
            const int other = i < own.first ? piece : neighbours.rows[i];
            if (i < own.end[MAY_MEET] || is_bent || paths[other].count > 2) visit(other);
        }
    }

    // The stops of `piece` that bound all its steps near `other`.
    INLINE Range near(int piece, int other) const {
        if (paths[piece].count <= 4 || piece == other) return paths[piece];
        const Stroke& stroke = tree.strokes[other];
        return stops_near(stops, paths[piece], tree.strokes[piece], stroke.start, stroke.end(),
                          stroke.pad + 2 * drift());
    }
    // Those of a range of its stops that bound all its steps near a point.
    INLINE Range near(int piece, Range rows, Vec2 at) const {
        return stops_near(stops, rows, tree.strokes[piece], at, at, 2 * drift());
    }

    // Rows for new stops; none if there is no room. The count stops before it can wrap.
    INLINE Range allocate(int count) const {
        if (usage[STOPS_USED] > stops.size) return {0, 0};
        const int first = atomic_add(usage[STOPS_USED], count);
        return {first, first <= stops.size - count ? count : 0};
    }

    // The rows of the stops that each(visit) offers, after `before` and followed by `after` free
    // ones. It is called once, and again only if it offers more than a few.
    template <class Each> INLINE Range collect(int before, int after, Each each) const {
        constexpr int FEW = 8;
        Stop few[FEW];
        Range rows = {0, 0};
        for (int pass = 0; pass < 2; pass++) {
            int count = 0;
            each([&](const Stop& stop) {
                if (pass) stops[rows.first + before + count] = stop;
                else if (count < FEW) few[count] = stop;
                count++;
            });
            if (pass || !count) break;
            rows = allocate(before + count + after);
            if (!rows.count || count > FEW) {
                if (rows.count) continue;
                break;
            }
            for (int i = 0; i < count; i++) stops[rows.first + before + i] = few[i];
            break;
        }
        return rows;
    }

    // Shell's sort, which needs no memory and is quick for a few.
    template <class IsBefore> INLINE void sort(Range rows, IsBefore is_before) const {
        for (int gap = rows.count / 3 + 1;; gap = gap / 3 + 1) {
            for (int i = rows.first + gap; i < rows.end(); i++) {
                const Stop stop = stops[i];
                int j = i;
                for (; j >= rows.first + gap && is_before(stop, stops[j - gap]); j -= gap)
                    stops[j] = stops[j - gap];
                stops[j] = stop;
            }
            if (gap == 1) return;
        }
    }

    // Drops the inner stops that are where a neighbour on the path is.
    INLINE Range without_repeats(Range path) const {
        int kept = path.first;
        for (int i = path.first + 1; i < path.end(); i++) {
            const bool is_repeat = stops[i].at == stops[kept].at;
            if (i == path.end() - 1)
                stops[is_repeat && kept > path.first ? kept : ++kept] = stops[i];
            else if (!is_repeat) stops[++kept] = stops[i];
        }
        return {path.first, kept - path.first + 1};
    }

    // The path with the stops that each(visit) offers between its ends, in order along its stroke.
    template <class Each> INLINE Range with_stops(Range old, Each each) const {
        const Range path = collect(old.count - 1, 1, each);
        if (!path.count) return old;
        for (int i = 0; i < old.count - 1; i++) stops[path.first + i] = stops[old.first + i];
        stops[path.end() - 1] = stops[old.end() - 1];
        sort({path.first + 1, path.count - 2}, [](const Stop& a, const Stop& b) {
            return a.along != b.along ? a.along < b.along : outranks(a, b);
        });
        return without_repeats(path);
    }
};

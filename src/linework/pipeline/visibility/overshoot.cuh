// From the stretches of a piece that no triangle hides to what is kept of it.
//
// The cull is one-sided: a line goes on behind what hides it until it is buried or eclipsed. So it
// may overshoot the outline that is drawn there, but never stops short of it.
#pragma once
#include "cover.cuh"
#include "occluder_cache.cuh"
#include "occlusion.cuh"

// A piece, and what it is tested as.
struct Candidate {
    Piece piece;
    Probe probe;
};

// Takes a piece's visible intervals in order. All that lies between them is hidden by triangles.
class Overshooter {
    using End = Visibility::End;

    const ProjectedModel& scene;
    const View& view;
    const Piece& whole;
    const double error;  // in mm
    const double touch;
    Sender& sender;
    OccluderCache& cache;
    const double size;
    const double off_chord;              // how far the true line may lie from what was tested
    End shown = {0, Occluder::uncut()};  // how far the piece has been dealt with

public:
    // Rather than in sight, in doubt or eclipsed. It is only a guess at how the next piece fares.
    bool ends_buried = false;

    INLINE Overshooter(const ProjectedModel& scene_, const Candidate& candidate, Sender& sender_,
                       OccluderCache& cache_)
        : scene(scene_),
          view(scene_.view),
          whole(candidate.piece),
          error(candidate.probe.error),
          touch(candidate.probe.touch),
          sender(sender_),
          cache(cache_),
          size(length(whole.end(1) - whole.end(0))),
          off_chord(length(xy(widen(whole.curve.bulge))) + whole.traits.error +
                    length(candidate.probe.lift)) {}

    INLINE void take(const Visibility::Interval& seen) {
        const double speck = touch / size;
        End from = seen.low, to = seen.high;
        if (to.u - from.u < min(speck, 1.0)) return;
        if (from.u < speck) from = {0, Occluder::uncut()};
        if (to.u > 1 - speck) to = {1, Occluder::uncut()};
        from.u = max(on_curve(from), shown.u), to.u = max(on_curve(to), from.u);
        if (from.u == to.u) return;
        if (from.u > shown.u) keep_doubtful(shown, from);
        Piece piece = whole.part(view, from.u, to.u);
        if (is_exact(from)) piece.cause[0] = {OCCLUSION, from.mark.body, from.mark.face};
        if (is_exact(to)) piece.cause[1] = {OCCLUSION, to.mark.body, to.mark.face};
        // What shows through a chink is in doubt, if that is narrower than the line or the chink's
        // sides may be out of place.
        if (from.mark.is_cut() && to.mark.is_cut() &&
            (to.u - from.u) * size < max(piece.traits.allowance, from.mark.error + to.mark.error))
            piece.traits.is_seen = false;
        sender.send(piece);
        shown = to;
    }

    INLINE void finish() {
        ends_buried = false;
        if (shown.u < 1) keep_doubtful(shown, {1, Occluder::uncut()});
        else cache.leaf = NO_HINT;
    }

private:
    // The curve's own fraction beside one of its chord: on the page at an outline, and in space
    // where it pierces a face. Foreshortening sets the three far apart.
    INLINE double on_curve(const End& end) const {
        const Curve& curve = whole.curve;
        if (end.u == 0 || end.u == 1 || curve.is_straight()) return end.u;
        Vec3 chord = curve.end[1] - curve.end[0];
        if (abs(end.mark.depth - (curve.end[0].z + chord.z * end.u)) > touch) chord.z = 0;
        const double lead = dot(widen(curve.bulge), chord) / squared(chord);
        return parabola_fraction(end.u, 1, clamp(lead, -0.25, 0.25));
    }

    // An error that merging would not notice is none.
    INLINE bool is_small(double error) const { return error < touch / 4; }
    // Whether the line vanishes just on the outline that is drawn.
    INLINE bool is_exact(const End& end) const {
        return end.mark.is_cut() && is_small(end.mark.error + off_chord);
    }

    // Whether nothing is in doubt at this end of a hidden stretch.
    INLINE bool is_settled(const End& end) const {
        if (end.mark.is_cut()) return is_exact(end);
        return is_small(scene.model.most_error + off_chord);
    }

    // Of a hidden stretch, keeps each end up to its first buried point.
    CALLED void keep_doubtful(const End& low, const End& high) {
        double buried[2] = {low.u, high.u};
        for (int i = 0; i < 2 && buried[0] < buried[1]; i++)
            buried[i] = first_buried(i ? high : low, buried[1 - i]);
        if (buried[0] >= buried[1]) buried[0] = buried[1] = high.u;
        for (int i = 0; i < 2; i++) {
            const double from = i ? buried[1] : low.u, to = i ? high.u : buried[0];
            if (from >= to) continue;
            Piece piece = whole.part(view, from, to);
            piece.traits.is_seen = false;
            sender.send(piece);
        }
    }

    // An eclipsed end counts. The search starts where a square crossing would be buried, and
    // lengthens eightfold for a slanting one: too long an overshoot only costs time.
    INLINE double first_buried(const End& start, double limit) {
        ends_buried = true;
        const double way = limit > start.u ? 1 / size : -1 / size;
        if (is_settled(start) || is_sheltered(start, way)) return start.u;
        const Burial burial = {
            scene, error, touch, whole.traits.line.body, whole.traits.draught, cache.leaf};
        const auto first_try = [&](double doubt) {
            return 2 * (RAY_SPREAD * doubt + off_chord + touch);
        };
        for (double reach = start.mark.is_cut() ? first_try(start.mark.error) : 0.0;;) {
            ends_buried = !reach;
            const double u = start.u + way * reach;
            if ((limit - u) * way <= 0) return limit;
            const Finding found = burial.test(whole.curve.at(u));
            if (found.exposure == BURIED) return u;
            reach = reach ? 8 * reach : first_try(found.spread);
        }
    }

    // Whether an end is eclipsed, or plainly buried. One walk in floats answers both.
    INLINE bool is_sheltered(const End& end, double inward) {
        // The point of the chord beside the true end, which on a curve seen edge-on is not at the
        // same fraction. Then a step inward, since an edge that only ends here eclipses nothing.
        const Vec3 spot = whole.curve.at(end.u);
        const double beside = closest(whole.end(0), whole.end(1), xy(spot));
        const Vec3 inner = lerp(whole.curve.end[0], whole.curve.end[1], beside + inward * touch);
        const Eclipse eclipse = {scene, whole.curve, inner, touch};
        ends_buried = false;
        if (cache.link.touch && eclipse.is_by(cache.link)) return true;
        int tries = end.mark.is_cut() ? 0 : COVER_TRIES;
        return cache.finds(inner, [&](int& leaf) {
            if (eclipse.is_by(scene.leaves[leaf], cache.link)) return true;
            if (tries-- <= 0) return false;
            return ends_buried =
                       Cover(scene, spot, spot, whole.traits.draught, error).spreads_from(leaf);
        });
    }
};

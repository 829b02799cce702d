// From the visible intervals of one line to its pieces.
#pragma once
#include "occlusion.cuh"

// Below this fraction of View::merge, a line's picture is a point: it is seen end-on.
constexpr double END_ON = 1e-3;

struct Line {
    Piece whole;   // its ends are in camera space at first, and spots once it is on the page
    Vec3 lift[2];  // its own body hides it only as it would if its ends were moved by this much
    Vec3 bulge;    // these three are as a Link's
    double doubt;
    double error;
    double share;     // of the link that has the bulge; negative if that tells no curvature
    FaceName own[2];  // the faces that it lies on
    Vec3 fronts[2];   // these two are as a Probe's
    double turn;
    bool is_hidden;  // known to be, by the faces that it lies on
};

// How a small step in camera space moves a spot on the page.
INLINE Vec2 on_page(const View& view, Vec3 spot, Vec3 step) {
    return (xy(step) + xy(spot) * (view.closeness * step.z)) * (1 + view.closeness * spot.z);
}

INLINE Probe probe_of(const View& view, const Line& line) {
    const Vec3* end = line.whole.end;
    Probe probe;
    probe.line = ruler_between(end[0], end[1]);
    probe.body = NONE, probe.lift = 0, probe.bulge = line.bulge, probe.doubt = line.doubt;
    probe.own[0] = line.own[0], probe.own[1] = line.own[1];
    probe.fronts[0] = line.fronts[0], probe.fronts[1] = line.fronts[1];
    probe.turn = line.turn;
    if (!squared(line.lift[0]) && !squared(line.lift[1])) return probe;
    const Vec2 a = on_page(view, end[0], line.lift[0]), b = on_page(view, end[1], line.lift[1]);
    probe.lifted = ruler_between(end[0] + Vec3{a.x, a.y, 0}, end[1] + Vec3{b.x, b.y, 0});
    if (probe.lifted.size > view.merge * END_ON) {
        probe.body = line.whole.line.body, probe.lift = float(sqrt(max(squared(a), squared(b))));
    }
    return probe;
}

// Calls visit(interval), in order, for what is visible between two fractions of a line.
template <class Visit>
INLINE void each_visible(const Scenery& scenery, const Probe& probe, double from, double to,
                         int& hint, Visit visit) {
    Visibility left;
    left.start({from, Occluder::uncut()}, to, scenery.view.merge * probe.line.per_size / 8);
    Occlusion occlusion(scenery, probe, left);
    do {
        occlusion.run(hint);
        for (int i = 0; i < left.count; i++) visit(left.items[i]);
    } while (left.resume());
}

// Takes a line's visible intervals in order. All that lies between them is hidden.
struct Pen {
    using End = Visibility::End;

    const View& view;
    const Line& line;
    Sender& visible;
    Sender* hidden;                      // if that is wanted
    End shown = {0, Occluder::uncut()};  // how far the line has been dealt with

    INLINE void draw(const Visibility::Interval& seen) {
        const double speck = view.merge / length(xy(line.whole.end[1] - line.whole.end[0]));
        End from = seen.low, to = seen.high;
        if (to.u - from.u < min(speck, 1.0)) return;
        if (from.u < speck) from = {0, Occluder::uncut()};
        if (to.u > 1 - speck) to = {1, Occluder::uncut()};
        if (hidden && from.u > shown.u + speck) send(*hidden, shown, from);
        send(visible, from, to);
        shown = to;
    }

    INLINE void finish() {
        if (hidden && shown.u < 1) send(*hidden, shown, {1, Occluder::uncut()});
    }

    INLINE void send(Sender& sender, const End& from, const End& to) const {
        Piece piece = line.whole.stretch(view, from.u, to.u);
        if (from.mark.is_cut()) piece.cause[0] = {OCCLUSION, from.mark.body, from.mark.face};
        if (to.mark.is_cut()) piece.cause[1] = {OCCLUSION, to.mark.body, to.mark.face};
        // Its own error and the other line's, and as much again for a slanting approach.
        const double error = min(line.error + max(from.mark.error, to.mark.error), view.tolerance);
        const double enlargement =
            1 + view.closeness * max(line.whole.end[0].z, line.whole.end[1].z);
        piece.reach = float(2 * (view.merge + error * enlargement));
        sender.send(piece);
    }
};

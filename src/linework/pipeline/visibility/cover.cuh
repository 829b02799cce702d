// A quick answer for most hidden lines: that one sheet of triangles hides all of it, with room to
// spare. It says yes only where occlusion.cuh would find the line hidden, and burial.cuh buried.
//
// Take a rectangle around the line, and a set of triangles that face the eye. If one of them meets
// the line, and each side that meets the rectangle has a triangle of the set across it, then the
// set has no border in the rectangle, and so covers it. That needs no intervals, and no crack can
// open or close by rounding, so it is all in floats, a leaf at a time.
#pragma once
#include "../view/view.cuh"

// A cover only saves time, so a search for one may give up. Four layers are the walls of two nested
// housings. Beside a thread that is seen along its axis, every turn would be tried in vain.
constexpr int COVER_TRIES = 4;

class Cover {
    // It bounds a thread's memory. About one line in a thousand crosses more.
    static constexpr int MOST_LEAVES = 8;

    // What a line needs under the triangles of one body, between spots.
    struct Room {
        float radius;  // all round it on the page
        float flat;    // behind a flat face, square to that
        float curved;  // and behind a curved one
    };

    // What one leaf does for the rectangle.
    struct Overlay {
        int leaf;
        u32 hiding;     // the lanes that face the eye, and whose planes leave the line its room
        u32 crossed;    // the sides of those that meet the rectangle, as bits FAN * side + lane
        u32 over_line;  // the lanes of those that meet the line itself
        u32 over_end;   // and that lie over its second end
    };

    const ProjectedModel& scene;
    Float3 centre;
    float dx = 1;  // the unit heading
    float dy = 0;
    float half_length;
    float half_rise;
    float weight;  // at the farther end
    float pad;
    float error;

public:
    // The line has this error, and is within `pad` of the segment between two spots, both in mm.
    // Its draught is no more than the pad.
    INLINE Cover(const ProjectedModel& scene_, Vec3 a, Vec3 b, double pad_, double error_)
        : scene(scene_),
          centre(narrow((a + b) * 0.5)),
          weight(float(scene.view.weight_at(min(a.z, b.z)))),
          pad(float(pad_)),
          error(float(error_)) {
        const Float3 half = narrow((b - a) * 0.5);
        half_length = sqrt(half.x * half.x + half.y * half.y), half_rise = half.z;
        if (half_length > scene.view.margin) dx = half.x / half_length, dy = half.y / half_length;
    }

    INLINE Vec3 middle() const { return widen(centre); }

    // Whether a sheet through this leaf covers the line. If so, `leaf` becomes the one over the
    // line's end, where the next line is likely to start.
    CALLED bool spreads_from(int& leaf) const {
        const Body& body = scene.model.bodies[scene.leaves[leaf].body];
        const Room room = room_under(body, scene.leaves[leaf].touch);
        Overlay sheet[MOST_LEAVES];
        sheet[0] = overlay(leaf, room);
        if (!sheet[0].over_line) return false;

        int count = 1, last = leaf;
        for (int i = 0; i < count; i++) {
            const Adjacency& adjacency =
                scene.model.adjacency[body.leaf + sheet[i].leaf - body.seen_leaf];
            for (u32 sides = sheet[i].crossed; sides; sides &= sides - 1) {
                const int across = adjacency.across[lowest_bit(sides)];
                if (across == NONE) return false;
                const int next = body.seen_leaf + across / FAN;
                int j = 0;
                while (j < count && sheet[j].leaf != next) j++;
                if (j == MOST_LEAVES) return false;
                if (j == count) sheet[count++] = overlay(next, room);
                if (!(sheet[j].hiding >> across % FAN & 1)) return false;
            }
            if (sheet[i].over_end) last = sheet[i].leaf;
        }
        leaf = last;
        return true;
    }

private:
    // The slack is the greater of two: that of burial's rays, which are moved aside by the spread,
    // and that of occlusion's chord, which dips by the pad at most. The margins are for the corners
    // and the centre, and for turning both, twice over since the rectangle is wider at a corner.
    INLINE Room room_under(const Body& body, float touch) const {
        const float distortion = float(scene.view.distortion), errors = body.error + error;
        const float spread = float(RAY_SPREAD) * errors * distortion;
        const float radius = pad * distortion + spread + 4 * scene.view.margin;
        const float least = radius + touch * distortion;
        const float slack = (errors + max(spread * weight, pad)) * distortion;
        return {radius, least + slack, least + float(GRAZING_OWN) * slack};
    }

    CALLED Overlay overlay(int row, const Room& room) const {
        const u64 masks =
            sift(scene.leaves[row], [&](const Spots& spots) { return masks_of(spots, room); });
        const auto mask = [&](int i) { return u32(masks >> FAN * i) & ((1 << FAN) - 1); };
        return {row, mask(0), u32(masks >> 3 * FAN), mask(1), mask(2)};
    }

    // From the lowest bits up: `hiding`, `over_line`, `over_end` and `crossed`.
    INLINE u64 masks_of(const Spots& spots, const Room& room) const {
        // The corners and the sides, from the centre: along the line (t) and across it (s).
        Wide t[3], s[3], dt[3], ds[3];
        for (int i = 0; i < 3; i++) {
            const Wide x = spots.x[i] - centre.x, y = spots.y[i] - centre.y;
            t[i] = x * dx + y * dy, s[i] = y * dx - x * dy;
        }
        for (int i = 0; i < 3; i++) dt[i] = t[after(i)] - t[i], ds[i] = s[after(i)] - s[i];

        // How far each plane is in front of the line's worse end, times the length of its normal.
        const Wide dz[2] = {spots.z[1] - spots.z[0], spots.z[2] - spots.z[1]};
        const Wide nt = ds[0] * dz[1] - dz[0] * ds[1], ns = dz[0] * dt[1] - dt[0] * dz[1];
        const Wide area = dt[0] * ds[1] - ds[0] * dt[1];
        const Wide lead = nt * t[0] + ns * s[0] + area * (spots.z[0] - centre.z) -
                          abs(nt * half_length + area * half_rise);
        const Wide girth = abs(dt[0]) + abs(ds[0]) + abs(dt[1]) + abs(ds[1]);
        const Wide rounding = girth * (2 * scene.view.margin);
        const Wide needed =
            (abs(nt) + abs(ns) + area) * select(spots.flat, wide(room.flat), wide(room.curved)) +
            rounding * (girth + abs(dz[0]) + abs(dz[1]) + 2 * half_length);
        const u32 hiding = spots.tested & (area > rounding) & (lead > needed);
        if (!hiding) return 0;

        // By separating axes: the rectangle's two, and each side's normal.
        const float reach = half_length + room.radius;
        u32 crossed = 0;
        Wide off_line =
            max(gap_to_zero(least(s), most(s)), gap_to_zero(least(t), most(t)) - half_length);
        Wide off_end = wide(-FAR_OFF);
        for (int i = 0; i < 3; i++) {
            const int j = after(i);
            const Wide outside = s[i] * dt[i] - t[i] * ds[i], swing = ds[i] * half_length;
            const Wide apart = max(max(gap_to_zero(min(t[i], t[j]), max(t[i], t[j])) - reach,
                                       gap_to_zero(min(s[i], s[j]), max(s[i], s[j])) - room.radius),
                                   abs(outside) - abs(ds[i]) * reach - abs(dt[i]) * room.radius);
            crossed |= (hiding & (apart <= 0)) << FAN * i;
            off_line = max(off_line, outside - abs(swing)), off_end = max(off_end, outside + swing);
        }
        return hiding | (hiding & (off_line <= 0)) << FAN | (hiding & (off_end <= 0)) << 2 * FAN |
               u64(crossed) << 3 * FAN;
    }
};

// The sink that keeps what of each line may be visible.
#pragma once
#include "../lines/near_cut.cuh"
#include "../lines/runs.cuh"
#include "cover.cuh"
#include "overshoot.cuh"

// Pieces that are left for a later launch, which can give each of them many threads.
struct LongLines {
    Span<Candidate> candidates;
    Span<int> counts;  // by slot; none if no line is put off
    Span<int> total;
    double threshold;  // of length on the page
    int first_source;  // of its own lines, which come between the silhouettes and the intersections

    INLINE int source_of(int run) const { return run < first_source ? run : run + candidates.size; }
    INLINE int slot_of(int source) const {
        if (!counts.size) return NONE;
        if (source < first_source) return source;
        return source < first_source + candidates.size ? NONE : source - candidates.size;
    }
};

struct Culling {
    Lines lines;
    Outbox outbox;
    LongLines long_lines;
    Span<int> cache_cells;  // see OccluderCache
};

class Culler {
    const Culling& job;
    const ProjectedModel& scene;
    int put_off_count = 0;

public:
    static constexpr bool KEEPS_HIDDEN = false;

    Sender sender;
    OccluderCache cache;
    bool expects_cover = true;  // a line mostly fares as the one before it did

    INLINE Culler(const Culling& job_, int source)
        : job(job_),
          scene(job_.lines.scene),
          sender{job_.outbox, source, 0},
          cache{scene, job_.cache_cells} {}

    INLINE void finish() const {
        sender.finish();
        const int slot = job.long_lines.slot_of(sender.source);
        if (slot != NONE) job.long_lines.counts[slot] = put_off_count;
    }

    // It asks only the cache. A search would cost as much as the exact test that it may spare.
    CALLED bool skips(Vec3 a, Vec3 b, double pad, double error) {
        if (!expects_cover || scene.view.nears_eye(a, b)) return false;
        const Cover cover(scene, scene.view.spot(a), scene.view.spot(b), pad, error);
        return cache.has(cover.middle(), [&](int& leaf) { return cover.spreads_from(leaf); });
    }

    CALLED void take(Line& line) {
        const View& view = scene.view;
        each_piece(view, line, [&](const Piece& piece) {
            const Candidate candidate = {piece, probe_of(line, piece)};
            const double threshold = job.long_lines.threshold;
            if (squared(piece.end(1) - piece.end(0)) > threshold * threshold) put_off(candidate);
            else cull(candidate);
        });
        for (int end = 0; end < 2; end++) {
            if (line.cause[end].event == NEAR_PLANE) join_near_cut(line, end);
        }
    }

    CALLED void cull(const Candidate& candidate) {
        Overshooter overshooter(scene, candidate, sender, cache);
        each_visible(scene, candidate.probe, 0, 1, cache,
                     [&](const Visibility::Interval& seen) { overshooter.take(seen); });
        overshooter.finish();
        expects_cover = overshooter.ends_buried;
    }

private:
    // A step without ink joins a line's end on the near plane to the border of each of its bodies.
    CALLED void join_near_cut(const Line& line, int end) {
        const View& view = scene.view;
        const Name& name = line.traits.line;
        const Vec3 from = view.spot(line.curve.end[end]);
        // The flatter a face lies to the plane, the farther off is that border: up to a whole step.
        const double reach = LONGEST_STEP * line.traits.mesh_error / view.near_weight;
        const int bodies[] = {name.body, name.other_body == name.body ? NONE : name.other_body};
        for (int body : bodies) {
            if (body == NONE || !reach) continue;
            Piece piece = border(name, from, nearest_on_near_cut(scene, body, from, reach),
                                 line.traits.merge);
            const double least = END_ON * line.traits.merge;
            if (squared(piece.end(1) - piece.end(0)) <= least * least) continue;
            if (!view.has_window || keep_in_window(view, piece)) sender.send(piece);
        }
    }

    INLINE Probe probe_of(const Line& line, const Piece& piece) const {
        return {{piece.curve.end[0], piece.curve.end[1]},
                shift_of(piece, line.lift),
                line.traits.line.body,
                line.curve.bulge,
                line.traits.error,
                float(TOUCH * line.traits.merge),
                {line.own[0], line.own[1]}};
    }

    // How a small step in camera space moves a piece sideways on the page, at its nearer end.
    // Beside the eye it also slides far along itself, which would only move the places where it
    // vanishes.
    INLINE Vec2 shift_of(const Piece& piece, Vec3 step) const {
        const double closeness = scene.view.closeness;
        const Vec3 spot = piece.curve.end[piece.curve.end[1].z > piece.curve.end[0].z];
        const Vec2 shift = (xy(step) + xy(spot) * (closeness * step.z)) * (1 + closeness * spot.z);
        const Vec2 chord = piece.end(1) - piece.end(0);
        return Vec2{-chord.y, chord.x} * (cross(chord, shift) / squared(chord));
    }

    INLINE void put_off(const Candidate& candidate) {
        const LongLines& queue = job.long_lines;
        const int row = atomic_add(queue.total[0], 1), serial = put_off_count++;
        if (row >= queue.candidates.size) return;
        queue.candidates[row] = candidate;
        queue.candidates[row].piece.source = queue.slot_of(sender.source);
        queue.candidates[row].piece.serial = serial;
    }
};

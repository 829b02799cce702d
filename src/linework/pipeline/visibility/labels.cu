// Labels each cell with the face that is seen in it, and checks that all its sides agree.
#include "../view/rays.cuh"
#include "cells.cuh"

KERNEL(1024) void choose_witnesses(int step, const Cells& job) {
    if (!job.graph.is_live(step)) return;
    const double length = job.graph.step_length(step);
    for (int half = 2 * step; half < 2 * step + 2; half++) {
        const int cell = job.cell_of(half);
        if (job.tally[HAS_RESTORED]) job.steps[step].ring[half % 2] = cell;
        offer_witness(job.rings[cell].witness, length, half);
    }
}

// Beyond this distance from a line, triangles and true faces agree on what is seen.
INLINE double band_of(const Traits& traits, double merge) {
    return RAY_SPREAD * traits.mesh_error + traits.error + max(double(traits.merge), merge / 2);
}

// The way from the middle of a half-step into its cell.
struct Offshoot {
    Vec2 foot;
    Vec2 heading;     // of the half-step
    double distance;  // at which its own band is left well behind

    INLINE Vec2 left() const { return {-heading.y, heading.x}; }
    INLINE Vec2 at(double distance_) const { return foot + left() * distance_; }
};

INLINE Offshoot offshoot_of(const Graph& graph, int half) {
    const int step = half / 2;
    const Traits& traits = graph.traits(step);
    return {lerp(graph.at(step), graph.at(step + 1), 0.5), graph.heading(half),
            max(2 * band_of(traits, graph.merge(step)), CRACK / 1.5 * traits.merge)};
}

// A point of the cell beside a half-step: out of all bands and at least this far in, or half way to
// the far side.
CALLED Side point_beside(const Graph& graph, int half, double least) {
    const int step = half / 2;
    const Offshoot way = offshoot_of(graph, half);
    double distance = max(way.distance, least);
    for (int attempt = 0;; attempt++) {
        const Vec2 at = way.at(distance), beyond = way.at(2 * distance);
        double room = INFINITE, band = 0;
        graph.tree.each_near(stroke_between(way.foot, beyond, 0), [&](int piece) {
            // Beside a line that has given way lies the strip that its cell took over.
            const Piece& near = graph.tree.pieces[piece];
            const double its_band = band_of(near.traits, graph.merge(step)) +
                                    (near.gives_way ? near.traits.allowance : 0.0f);
            if (graph.tree.strokes[piece].distance_to_chord(at) < its_band)
                band = max(band, its_band);
            graph.each_step_near(piece, way.foot, beyond, 0, [&](int other) {
                const Vec2 a = graph.at(other) - way.foot, b = graph.at(other + 1) - way.foot;
                const double from = dot(a, way.heading), to = dot(b, way.heading);
                if (other == step || from == to || min(from, to) > 0 || max(from, to) < 0) return;
                const double reached =
                    lerp(dot(a, way.left()), dot(b, way.left()), from / (from - to));
                if (reached > 0) room = min(room, reached);
            });
            return true;
        });
        // With less room, the point would be nearer to the far side than half its own distance.
        if (room < 1.5 * distance) return {way.at(room / 2)};
        if (!band || attempt == 2) return {at, NONE, NONE, !band};
        distance = min(room / 2, 2 * max(distance, band));
    }
}

// The face of the line's own body that it says is beside it, or NONE.
INLINE int own_face(const Graph& graph, int half) {
    const Piece& piece = graph.piece_of(half / 2);
    return piece.is_rung || !piece.traits.is_seen ? NONE : piece.traits.beside[half % 2];
}

INLINE bool is_one_region(const ProjectedModel& scene, int body, int face, const Side& side) {
    return body == side.body &&
           (body == NONE || scene.face(body, face).region == scene.face(body, side.face).region);
}

INLINE Side seen_at(const ProjectedModel& scene, Side side) {
    const Sight sight = look(scene, side.at);
    side.body = sight.body, side.face = sight.face;
    return side;
}

// If another face is seen beside an edge than its own, the two may part there at a tangent. It then
// takes a step of their meshes to tell which is in front.
INLINE Side past_tangent_faces(const ProjectedModel& scene, const Graph& graph, int half,
                               const Side& side) {
    const Traits& traits = graph.traits(half / 2);
    const int own = own_face(graph, half);
    if (own == NONE || side.body == NONE || is_one_region(scene, traits.line.body, own, side))
        return side;
    const float error = max(traits.mesh_error, scene.face(side.body, side.face).error);
    if (!error) return side;
    Side farther = point_beside(graph, half, LONGEST_STEP * error);
    if (!farther.is_clear)  // the cell may be narrower, and its middle clear
        farther = point_beside(graph, half, length(farther.at - offshoot_of(graph, half).foot));
    return farther.is_clear ? seen_at(scene, farther) : side;
}

// Whether the way from a half-step to a point beside it crosses no dropped step.
INLINE bool stays_in_first_cell(const Graph& graph, int half, Vec2 at) {
    const Vec2 foot = offshoot_of(graph, half).foot;
    bool stays = true;
    graph.tree.each_near(stroke_between(foot, at, 0), [&](int piece) {
        const Range rows =
            stops_near(graph.stops, graph.path(piece), graph.tree.strokes[piece], foot, at, 0);
        for (int step = rows.first; step < rows.end() - 1; step++) {
            const Vec2 a = graph.at(step), b = graph.at(step + 1);
            stays &= graph.steps[step].state != DROPPED ||
                     cross(at - foot, a - foot) * cross(at - foot, b - foot) > 0 ||
                     cross(b - a, foot - a) * cross(b - a, at - a) > 0;
        }
        return stays;
    });
    return stays;
}

INLINE void testify(const ProjectedModel& scene, const Cells& job, int half, bool may_label) {
    const Graph& graph = job.graph;
    Side side = seen_at(scene, point_beside(graph, half, 0));
    // What shows in a thin cell does not speak for the neighbour that it has joined.
    if (side.is_clear && job.steps[half / 2].was_thin[half % 2])
        side.is_clear = !stays_in_first_cell(graph, half, side.at);
    if (side.is_clear) side = past_tangent_faces(scene, graph, half, side);
    job.sides[half] = side;
    const u64 sureness = 1 + side.is_clear;
    if (may_label)
        atomic_max(job.rings[job.cell_of(half)].label,
                   sureness << 62 | by_length(graph.step_length(half / 2), half));
}

KERNEL(512) void look_into_cells(int half, const ProjectedModel& scene, const Cells& job) {
    job.sides[half].is_clear = job.sides[half].disagrees = false;
    if (job.graph.is_live(half / 2) && job.witness_of_cell(half) == half)
        testify(scene, job, half, true);
}

// Every chain speaks for its two cells through its witness, and so does each edge that names a face
// of its own. Most merely confirm the cell's witness, which takes no search for a clear point.
// If that witness found none, as at the tip of a crescent, every step that names a face speaks.
KERNEL(512) void look_beside(int half, const ProjectedModel& scene, const Cells& job) {
    const Graph& graph = job.graph;
    const int step = half / 2;
    if (!graph.is_live(step)) return;
    const int own = own_face(graph, half);
    const bool is_witness = int(u32(job.steps[job.steps[step].chain].witness)) == step;
    if (!is_witness && own == NONE) return;
    const int witness = job.witness_of_cell(half);
    if (witness == half) return;
    const Side known = job.sides[witness];
    if (!is_witness && known.is_clear && graph.cause(step).event == LINE_END) return;
    if (own != NONE && is_one_region(scene, graph.traits(step).line.body, own, known)) return;
    if (own == NONE && known.is_clear) {
        const Offshoot way = offshoot_of(graph, half);
        const Sight sight = look(scene, way.at(way.distance));
        if (is_one_region(scene, sight.body, sight.face, known)) return;
    }
    testify(scene, job, half, !known.is_clear);
}

// Whether a side's region is in sight at a point, or coincides there with the face that is.
INLINE bool shows_at(const ProjectedModel& scene, const Side& side, Vec2 at) {
    const Sight sight = look(scene, at);
    if (sight.body == NONE || side.body == NONE) return false;
    const double facing =
        abs(dot(sight.normal, scene.view.toward_eye(Vec3{at.x, at.y, sight.depth} *
                                                    scene.view.weight_at(sight.depth))));
    bool shows = false;
    int hint = NO_HINT;
    each_hit(scene, at, ray_through(scene.view, at), hint, [&](const Hit& hit, const SeenLeaf&) {
        const double errors =
            scene.face(sight.body, sight.face).error + scene.face(hit.body, hit.face).error;
        shows = is_one_region(scene, hit.body, hit.face, side) &&
                (sight.depth - hit.depth) * scene.view.weight_at(hit.depth) * facing <=
                    GRAZING * errors + 2 * scene.view.merge;
        return !shows;
    });
    return shows;
}

// Two regions in one cell mean that the line between them is missing.
KERNEL(1024) void compare_sides(int half, const ProjectedModel& scene, const Cells& job) {
    if (!job.sides[half].is_clear) return;
    const Side own = job.sides[half], label = job.label(half);
    if (is_one_region(scene, own.body, own.face, label)) return;
    bool coincide = false;
    for (int way = 0; way < 2 && !coincide; way++)
        coincide = shows_at(scene, way ? own : label, way ? label.at : own.at);
    job.sides[half].disagrees = !coincide;
}

// A doubtful chain that triangles hide was kept in case it is a border. With one region on both
// sides, it is none.
KERNEL(1024) void drop_false_borders(int step, const ProjectedModel& scene, const Cells& job) {
    if (!job.graph.is_live(step) || !job.is_in_doubt(step) ||
        (job.witness_of_chain(step).traits.is_seen && !job.is_disputed(step)) ||
        job.steps[step].is_needed)
        return;
    const Side left = job.label(2 * step), right = job.label(2 * step + 1);
    if (left.body == NONE || !is_one_region(scene, left.body, left.face, right)) return;
    prune(job.graph, step, true, [&](int other) {
        return !job.steps[other].is_needed &&
               (!job.graph.traits(other).is_seen || job.is_in_doubt(other));
    });
}

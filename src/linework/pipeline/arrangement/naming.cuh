// Names an endpoint after the first, in the order of Event, of the events at its place.
#pragma once
#include "junctions.cuh"

struct Endpoint {
    Vec2 xy;
    Vec3 xyz;
    double along;
    Name line;
    Name other;
    int event;
    int is_last;
};

// The different lines that have ink at one place, in sorted order.
struct LinesAt {
    static constexpr int MOST = 8;  // the first few are enough to name it

    int stops[MOST + 1];  // one of each line's
    int arms[MOST + 1];
    int count;

    INLINE int find(const Graph& graph, const Name& line) const {
        for (int i = 0; i < count; i++) {
            if (!compare(graph.traits(stops[i]).line, line)) return i;
        }
        return NONE;
    }
    INLINE void add(const Graph& graph, int stop, int more_arms) {
        const Name& line = graph.traits(stop).line;
        int i = find(graph, line);
        if (i != NONE) {
            arms[i] += more_arms;
            return;
        }
        for (i = count; i > 0 && compare(line, graph.traits(stops[i - 1]).line) < 0; i--) {
            stops[i] = stops[i - 1], arms[i] = arms[i - 1];
        }
        stops[i] = stop, arms[i] = more_arms;
        count = min(count + 1, int(MOST));
    }
};

// Rises along a line. A silhouette has no parameter, so a slant across the page serves.
INLINE double along_line(const Name& line, double t, Vec2 at) {
    constexpr Vec2 SLANT = {1, 0.6180339887};  // irrational, so that a lattice makes no ties
    return line.type == SILHOUETTE_LINE ? dot(at, SLANT) : t;
}

// Names the endpoint at one vertex.
struct Naming {
    const ProjectedModel& scene;
    Span<const CutLink> cuts;  // in the order of their names
    const InkGraph& layer;
    const Graph& graph;
    int vertex;
    LinesAt lines;
    Endpoint endpoint;

    template <class Visit> INLINE void each_stop(Visit visit) const {
        for (int stop = vertex; stop != NONE; stop = graph.steps[stop].next_here) visit(stop);
    }
    INLINE double t_of(int stop) const {
        return graph.piece_of(stop).t_at(scene.view, graph.fraction(stop));
    }
    INLINE int inked_arms(int stop) const {
        const int row = lines.find(graph, graph.traits(stop).line);
        return row == NONE ? 0 : lines.arms[row];
    }

    INLINE void name(int event, int stop, const Name& other, bool is_last) {
        endpoint.event = event, endpoint.line = graph.traits(stop).line, endpoint.other = other;
        endpoint.along = along_line(endpoint.line, t_of(stop), graph.at(stop));
        endpoint.is_last = is_last;
    }

    // Whether the cause at one stop names the place rather than that at another.
    INLINE bool names_before(int stop, int other) const {
        const Cause a = graph.cause(stop), b = graph.cause(other);
        if (a.event != b.event) return a.event < b.event;
        const Traits &own = graph.traits(stop), &theirs = graph.traits(other);
        // Where curves meet at a tangent, which of their ends is nearer is down to the
        // tessellation.
        if (a.event != OCCLUSION || !(own.is_curved || theirs.is_curved)) {
            // A line within half a step's turn of the line of sight is 8 deep for 1 across.
            const double play = 8 * (graph.merge(stop) + max(own.mesh_error, theirs.mesh_error));
            if (const int lead = sign(graph.spot(stop).z - graph.spot(other).z, play))
                return lead > 0;
        }
        if (a.event == CORNER) return a.body != b.body ? a.body < b.body : a.number < b.number;
        const int by_name = compare(own.line, theirs.line);
        return by_name ? by_name < 0 : graph.end_of(stop) < graph.end_of(other);
    }

    // The stop with the first of the causes that bear on the ink here, or NONE.
    INLINE int best_cause() const {
        int best = NONE;
        each_stop([&](int stop) {
            const int event = graph.cause(stop).event, arms = inked_arms(stop);
            const bool counts = event > FACE_INTERSECTION ? event != LINE_END && arms % 2
                                                          : arms || (graph.traits(stop).is_seen &&
                                                                     graph.traits(stop).has_ink);
            if (counts && (best == NONE || names_before(stop, best))) best = stop;
        });
        return best;
    }

    INLINE void name_by_cause(int stop) {
        const Cause cause = graph.cause(stop);
        // A visible piece starts where its line comes out from behind a face.
        name(cause.event, stop, {cause.body, 0, cause.number, NONE, NONE},
             graph.end_of(stop) != (cause.event == OCCLUSION && !layer.is_hidden));
    }

    INLINE void name_by_lines(bool is_loop) {
        int first = 0, second = lines.count > 1 ? 1 : lines.arms[0] > 1 ? 0 : NONE;
        int event = is_loop ? LOOP : second == NONE ? LINE_END : JUNCTION;
        for (int i = 0; i < lines.count && event == JUNCTION; i++) {
            for (int j = i + 1; j < lines.count && event == JUNCTION; j++) {
                const Name& a = graph.traits(lines.stops[i]).line;
                const Name& b = graph.traits(lines.stops[j]).line;
                const bool is_one_body = a.body == b.body && a.other_body == b.other_body;
                if (lines.arms[i] > 1 && lines.arms[j] > 1 && !is_one_body)
                    first = i, second = j, event = CROSSING;
            }
        }
        const int stop = lines.stops[first];
        name(event, stop, graph.traits(lines.stops[max(second, 0)]).line,
             event == LINE_END && !graph.has_ink(stop));
    }

    // A curve that ends on a silhouette goes behind that face. They meet at a tangent, so it is
    // chance which of the two was found to vanish there, if either; this name does not depend on
    // that.
    INLINE int name_by_silhouette() {
        int curve = NONE, outline = NONE;
        for (int i = lines.count - 1; i >= 0; i--) {
            const Traits& traits = graph.traits(lines.stops[i]);
            if (traits.line.type == SILHOUETTE_LINE &&
                scene.model.bodies[traits.line.body].is_smooth) {
                if (outline == NONE || lines.arms[i] >= lines.arms[outline]) outline = i;
            } else if (traits.is_curved && lines.arms[i] == 1) {
                curve = lines.stops[i];
            }
        }
        if (curve == NONE || outline == NONE) return NONE;
        const Name& face = graph.traits(lines.stops[outline]).line;
        name(OCCLUSION, curve, {face.body, 0, face.number, NONE, NONE}, graph.has_ink(curve));
        return curve;
    }

    // A line whose overshoot was dropped here goes behind the face of the nearest outline.
    INLINE int name_by_overshoot() {
        int ending = NONE;
        each_stop([&](int stop) {
            const bool was_dropped = graph.steps[stop].state == DROPPED ||
                                     (stop && graph.steps[stop - 1].state == DROPPED);
            const Piece& piece = graph.piece_of(stop);
            if (!was_dropped || piece.gives_way || piece.is_rung || inked_arms(stop) != 1) return;
            const int own = lines.stops[lines.find(graph, piece.traits.line)];
            if (ending == NONE || compare(piece.traits.line, graph.traits(ending).line) < 0)
                ending = own;
        });
        if (ending == NONE) return NONE;
        Name face = {NONE};
        double nearest = -INFINITE;
        bool is_outline = false;
        graph.each_arm(vertex, [&](int arm) {
            const Traits& traits = graph.traits(arm / 2);
            if (arm / 2 == ending - !graph.has_ink(ending) || traits.line.body == NONE) return;
            // An intersection line or the near plane's cut has no side of its own.
            const bool is_first = traits.line.type == INTERSECTION_LINE &&
                                  traits.line.body == graph.traits(ending).line.body;
            const int own = max(traits.beside[0], traits.beside[1]);
            const int number = is_first                        ? traits.line.other_face
                               : traits.line.type == EDGE_LINE ? own
                                                               : traits.line.number;
            const bool has_one_side = min(traits.beside[0], traits.beside[1]) == NONE;
            const double depth = graph.spot(stop_of(arm)).z;
            if (number == NONE ||
                (has_one_side != is_outline ? is_outline : depth <= nearest + traits.merge))
                return;
            face = {is_first ? traits.line.other_body : traits.line.body, 0, number, NONE, NONE};
            nearest = depth, is_outline = has_one_side;
        });
        if (face.body == NONE) return NONE;
        name(OCCLUSION, ending, face, graph.has_ink(ending));
        return ending;
    }

    // An edge that goes behind a face just where it pierces that body has an `fi` there, also when
    // the intersection line that starts there is hidden or seen end-on.
    INLINE void name_by_piercing(int stop) {
        const int first = min(endpoint.line.body, endpoint.other.body);
        const int second = max(endpoint.line.body, endpoint.other.body);
        const auto order = [&](int row) {
            const Name& name = cuts[row].name;
            return name.body != first ? name.body - first : name.other_body - second;
        };
        int row = 0;
        for (int end = cuts.size; row < end;) {
            const int middle = (row + end) / 2;
            if (order(middle) < 0) row = middle + 1;
            else end = middle;
        }
        const Vec3 spot = graph.spot(stop), at = spot * scene.view.weight_at(spot.z);
        const double merge = graph.merge(stop);
        for (; row < cuts.size && !order(row); row++) {
            const CutLink& cut = cuts[row];
            for (int end = 0; end < 2; end++) {
                if (cut.link.vertex[end] == NONE) continue;
                if (squared(scene.poses[cut.frame].to_camera.apply(cut.link.curve.end[end]) - at) >
                    merge * merge)
                    continue;
                endpoint.event = FACE_INTERSECTION, endpoint.line = cut.name;
                endpoint.is_last = end, endpoint.along = cut.link.t[end];
                return;
            }
        }
    }

    INLINE Endpoint run() {
        int nearest = NONE;
        each_stop([&](int stop) {
            const int arms = graph.has_ink(stop) + graph.has_ink(stop - 1);
            if (!arms) return;
            lines.add(graph, stop, arms);
            if (nearest == NONE || graph.spot(stop).z > graph.spot(nearest).z + graph.merge(stop))
                nearest = stop;
        });
        endpoint.xy = scene.view.drawn(graph.at(vertex));
        endpoint.xyz = scene.view.world_point(graph.spot(nearest));

        const bool is_loop = layer.junctions[vertex].is_loop;
        const int caused = is_loop ? NONE : best_cause();
        const int event = caused == NONE ? LINE_END : graph.cause(caused).event;
        const bool may_hide =
            !layer.is_hidden && !is_loop && (event == OCCLUSION || event == LINE_END);
        int namer = may_hide ? name_by_silhouette() : NONE;
        if (namer != NONE) return endpoint;
        if (caused != NONE) name_by_cause(namer = caused);
        else if (may_hide) namer = name_by_overshoot();
        if (namer == NONE) name_by_lines(is_loop);
        else if (endpoint.event == OCCLUSION && endpoint.line.type == EDGE_LINE)
            name_by_piercing(namer);
        return endpoint;
    }
};

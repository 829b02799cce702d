// Names an endpoint after the first, in the order of Event, of the events at its place.
#pragma once
#include "graph.cuh"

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
            if (!compare(graph.piece_of(stops[i]).line, line)) return i;
        }
        return NONE;
    }
    INLINE void add(const Graph& graph, int stop, int more_arms) {
        const Name& line = graph.piece_of(stop).line;
        int i = find(graph, line);
        if (i != NONE) {
            arms[i] += more_arms;
            return;
        }
        for (i = count; i > 0 && compare(line, graph.piece_of(stops[i - 1]).line) < 0; i--) {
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

// Whether the cause at one stop names the place rather than that at another.
INLINE bool names_before(const Graph& graph, int stop, int other) {
    const int code = graph.stops[stop].cause, other_code = graph.stops[other].cause;
    const Cause &a = graph.cause(code), &b = graph.cause(other_code);
    if (a.event != b.event) return a.event < b.event;
    const Piece &own = graph.tree.pieces[code / 2], &theirs = graph.tree.pieces[other_code / 2];
    // Where curves meet at a tangent, which of their ends is nearer is down to the tessellation.
    if (a.event != OCCLUSION || !(own.is_curved || theirs.is_curved)) {
        const double play = 4 * max(own.reach, theirs.reach);
        if (const int lead = sign(own.end[code % 2].z - theirs.end[other_code % 2].z, play))
            return lead > 0;
    }
    if (a.event == CORNER) return a.body != b.body ? a.body < b.body : a.number < b.number;
    const int by_name = compare(own.line, theirs.line);
    return by_name ? by_name < 0 : code % 2 < other_code % 2;
}

INLINE void name_by_cause(const Graph& graph, int stop, Endpoint& endpoint) {
    const int code = graph.stops[stop].cause;
    const Cause& cause = graph.cause(code);
    const Piece& piece = graph.tree.pieces[code / 2];
    endpoint.event = cause.event;
    endpoint.line = piece.line;
    endpoint.other = {cause.body, 0, cause.number, NONE, NONE};
    endpoint.along = along_line(piece.line, piece.t[code % 2], graph.stops[stop].at);
    // A visible piece starts where its line comes out from behind a face.
    endpoint.is_last = code % 2 != (cause.event == OCCLUSION && graph.is_planar);
}

INLINE void name_by_lines(const Graph& graph, const LinesAt& lines, bool is_loop,
                          Endpoint& endpoint) {
    int first = 0, second = lines.count > 1 ? 1 : lines.arms[0] > 1 ? 0 : NONE;
    endpoint.event = is_loop ? LOOP : second == NONE ? LINE_END : JUNCTION;
    for (int i = 0; i < lines.count && endpoint.event == JUNCTION; i++) {
        for (int j = i + 1; j < lines.count && endpoint.event == JUNCTION; j++) {
            const Name &a = graph.piece_of(lines.stops[i]).line,
                       &b = graph.piece_of(lines.stops[j]).line;
            const bool is_one_body = a.body == b.body && a.other_body == b.other_body;
            if (lines.arms[i] > 1 && lines.arms[j] > 1 && !is_one_body)
                first = i, second = j, endpoint.event = CROSSING;
        }
    }
    const int stop = lines.stops[first];
    endpoint.line = graph.piece_of(stop).line;
    endpoint.other = graph.piece_of(lines.stops[max(second, 0)]).line;
    endpoint.along = along_line(endpoint.line, graph.t_of(stop), graph.stops[stop].at);
    endpoint.is_last = endpoint.event == LINE_END && !graph.stops[stop].has_ink;
}

// A curve that ends on a silhouette goes behind that face. They meet at a tangent, so it is chance
// which of the two was found to vanish there, if either; this name does not depend on that.
INLINE bool name_by_outline(const Graph& graph, const LinesAt& lines, Endpoint& endpoint) {
    int curve = NONE, outline = NONE;
    for (int i = lines.count - 1; i >= 0; i--) {
        const Piece& piece = graph.piece_of(lines.stops[i]);
        if (piece.line.type == SILHOUETTE_LINE && piece.is_curved) {
            if (outline == NONE || lines.arms[i] >= lines.arms[outline]) outline = i;
        } else if (piece.is_curved && lines.arms[i] == 1) {
            curve = lines.stops[i];
        }
    }
    if (curve == NONE || outline == NONE) return false;
    const Name& face = graph.piece_of(lines.stops[outline]).line;
    endpoint.event = OCCLUSION;
    endpoint.line = graph.piece_of(curve).line;
    endpoint.other = {face.body, 0, face.number, NONE, NONE};
    endpoint.along = graph.t_of(curve);
    endpoint.is_last = graph.stops[curve].has_ink;
    return true;
}

// What the names of endpoints need beside the graph.
struct Piercings {
    Span<const Pose> poses;
    Span<const CutLink> cuts;  // in the order of their names
};

// An edge that goes behind a face just where it pierces that body has an `fi` there, also when the
// intersection line that starts there is hidden or seen end-on.
INLINE void name_by_piercing(const Graph& graph, const Piercings& piercings, int stop,
                             Endpoint& endpoint) {
    const int code = graph.stops[stop].cause;
    const Piece& piece = graph.tree.pieces[code / 2];
    const int first = min(piece.line.body, endpoint.other.body),
              second = max(piece.line.body, endpoint.other.body);
    const auto order = [&](int row) {
        const Name& name = piercings.cuts[row].name;
        return name.body != first ? name.body - first : name.other_body - second;
    };
    int row = 0;
    for (int end = piercings.cuts.size; row < end;) {
        const int middle = (row + end) / 2;
        if (order(middle) < 0) row = middle + 1;
        else end = middle;
    }
    const Vec3 at = piece.end[code % 2] * graph.view.weight_at(piece.end[code % 2].z);
    for (; row < piercings.cuts.size && !order(row); row++) {
        const CutLink& cut = piercings.cuts[row];
        for (int end = 0; end < 2; end++) {
            if (cut.link.vertex[end] == NONE) continue;
            const Vec3 pierced = piercings.poses[cut.frame].to_camera.apply(cut.link.end[end]);
            if (squared(pierced - at) > graph.view.merge * graph.view.merge) continue;
            endpoint.event = FACE_INTERSECTION, endpoint.line = cut.name;
            endpoint.is_last = end, endpoint.along = cut.link.t[end];
            return;
        }
    }
}

INLINE Endpoint make_endpoint(const Graph& graph, const Piercings& piercings, int owner) {
    const Vec2 at = graph.stops[owner].at;
    const auto each_stop_here = [&](auto visit) {
        graph.each_stop_near(graph.stops[owner].piece, at, 0, [&](int stop) {
            if (graph.stops[stop].at == at) visit(stop);
        });
    };
    LinesAt lines;
    lines.count = 0;
    int nearest = owner;
    each_stop_here([&](int stop) {
        const int arms = graph.stops[stop].has_ink + graph.has_ink_before(stop);
        if (!arms) return;
        lines.add(graph, stop, arms);
        const int lead = sign(graph.spot_of(stop).z - graph.spot_of(nearest).z, graph.view.merge);
        if (lead > 0 || (lead == 0 && graph.is_earlier(stop, nearest))) nearest = stop;
    });
    int namer = NONE;
    each_stop_here([&](int stop) {
        const int code = graph.stops[stop].cause;
        if (code == NONE || (namer != NONE && !names_before(graph, stop, namer))) return;
        const bool is_of_the_model = graph.cause(code).event <= FACE_INTERSECTION;
        if (is_of_the_model || lines.find(graph, graph.tree.pieces[code / 2].line) != NONE)
            namer = stop;
    });

    Endpoint endpoint = {graph.view.drawn(at), graph.view.world_point(graph.spot_of(nearest))};
    const int event = namer == NONE ? LINE_END : graph.event_of(namer);
    const bool is_open_to_doubt = graph.is_planar && (event == OCCLUSION || event == LINE_END);
    if (is_open_to_doubt && name_by_outline(graph, lines, endpoint)) return endpoint;

    const bool is_loop = graph.meetings[owner].is_loop;
    if (namer == NONE || is_loop) name_by_lines(graph, lines, is_loop, endpoint);
    else name_by_cause(graph, namer, endpoint);
    if (endpoint.event == OCCLUSION && endpoint.line.type == EDGE_LINE) {
        name_by_piercing(graph, piercings, namer, endpoint);
    }
    return endpoint;
}

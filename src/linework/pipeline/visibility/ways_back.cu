// Leads a sure line that has come to dangle back to the graph, along dropped steps.
#include "cells.cuh"

// What a search settles for. Each is tried only if the one before finds no way.
enum Demand {
    ONLY_SEEN,       // steps that no triangle hides
    ALSO_DISSOLVED,  // also those that went only to dissolve a thin cell
    ANY_WAY  // also a loop; and any step in doubt, for a line of a kind that rarely ends in the
             // open
};

// Whether a dropped arm may be on the way back from a loose one.
INLINE bool may_carry(const Cells& job, int loose, int arm, int demand) {
    const Graph& graph = job.graph;
    const Piece& piece = graph.piece_of(arm / 2);
    const bool is_first = graph.vertex_of(arm) == graph.vertex_of(loose);
    const bool may_be_whisker = job.evidence(loose / 2) & MAY_BE_WHISKER;
    // Back from a cusp, the way would only draw the line twice.
    if (is_first && !may_be_whisker && dot(graph.heading(arm), graph.heading(loose)) > TIP_COSINE)
        return false;
    if (piece.traits.is_seen || demand == ONLY_SEEN) return piece.traits.is_seen;
    const bool goes_on = is_first && arm % 2 != loose % 2 && !piece.is_rung &&
                         !compare(piece.traits.line, graph.traits(loose / 2).line);
    return goes_on || job.evidence(arm / 2) & IS_DISSOLVED ||
           (demand == ANY_WAY && may_be_whisker && job.is_in_doubt(arm / 2));
}

// Whether an arm leaves the end of a line in sight, where nothing else goes on.
INLINE bool is_at_tip(const ProjectedModel& scene, const Graph& graph, int arm) {
    int count = 0;
    each_dropped_arm(graph, graph.vertex_of(arm), [&](int) { count++; });
    return count == 1 && graph.traits(arm / 2).is_seen && !graph.piece_of(arm / 2).is_rung &&
           may_end_in_the_open(scene, graph, arm);
}

// Whether a vertex is on the stretch that dangles with this arm, up to and with its first junction.
INLINE bool is_on_whisker(const Graph& graph, int arm, int vertex) {
    while (graph.vertex_of(arm ^ 1) != vertex) {
        const Arms arms = graph.arms[graph.vertex_of(arm ^ 1)];
        if (arms.count() != 2) return false;
        arm = arms.other_than(arm ^ 1);
    }
    return true;
}

// It bounds the search. A quarter as many leave ends open in a pile of a dozen rims.
constexpr int MOST_WAYPOINTS = 256;

// A vertex that the search has reached.
struct Waypoint {
    int arm;  // that leaves it for the waypoint before
    int before;
    float distance;  // FAR_OFF once the search has been there
};

// Marks the shortest way from a loose end to a live step, to a vertex of the model, or to the tip
// of a spike. It is Dijkstra's search, since crowded lines make loops and dead ends. A loop back to
// its own whisker is the last resort, as it would cut a sliver short.
CALLED bool mark_way_back(const ProjectedModel& scene, const Cells& job, int loose, int demand) {
    const Graph& graph = job.graph;
    const bool is_spike = job.evidence(loose / 2) & IS_SPIKE;
    Waypoint points[MOST_WAYPOINTS];
    points[0] = {loose, NONE, 0};
    int count = 1, here = 0;
    const auto go_on = [&](int arm) {
        if (!may_carry(job, loose, arm, demand)) return;
        const float distance = points[here].distance + float(graph.step_length(arm / 2));
        int row = 0;
        while (row < count && graph.vertex_of(points[row].arm) != graph.vertex_of(arm ^ 1)) row++;
        if (row == MOST_WAYPOINTS) return;
        if (row == count || (distance < points[row].distance && points[row].distance < FAR_OFF))
            points[row] = {arm ^ 1, here, distance}, count = max(count, row + 1);
    };
    while (true) {
        const int arm = points[here].arm, vertex = graph.vertex_of(arm);
        if (here && graph.arms[vertex].count()) {
            if (demand == ANY_WAY || !is_on_whisker(graph, loose, vertex)) break;
        } else if (here && (is_at_corner(scene, graph, arm) ||
                            (is_spike && is_at_tip(scene, graph, arm)))) {
            break;
        } else {
            each_dropped_arm(graph, vertex, go_on);
        }
        points[here].distance = FAR_OFF;
        for (int row = 0; row < count; row++) {
            if (points[row].distance < points[here].distance) here = row;
        }
        if (points[here].distance == FAR_OFF) return false;
    }
    for (; here; here = points[here].before)
        atomic_or(job.steps[points[here].arm / 2].is_needed, 1);
    return true;
}

// Dropping must leave no sure line dangling. Where it has, this marks the way back to the graph.
KERNEL(1024) void find_ways_back(int step, const ProjectedModel& scene, const Cells& job) {
    const Graph& graph = job.graph;
    if (!graph.is_live(step) || !(job.evidence(step) & HAS_COME_LOOSE)) return;
    for (int arm = 2 * step; arm < 2 * step + 2; arm++) {
        if (graph.arms[graph.vertex_of(arm)].count() > 1 || is_at_corner(scene, graph, arm))
            continue;
        for (int demand = ONLY_SEEN; demand <= ANY_WAY; demand++) {
            if (mark_way_back(scene, job, arm, demand)) break;
        }
    }
}

KERNEL(2048) void restore_steps(int step, const Cells& job, int round) {
    if (!job.steps[step].is_needed || job.graph.is_live(step)) return;
    job.graph.steps[step].state = LIVE, atomic_exchange(job.tally[HAS_RESTORED], round);
    for (int arm = 2 * step; arm < 2 * step + 2; arm++)
        atomic_add(job.graph.arms[job.graph.vertex_of(arm)].packed, Arms::of(arm));
}

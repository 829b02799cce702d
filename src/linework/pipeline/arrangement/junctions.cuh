// Where the inked steps of a graph end or go on, and so where its segments start.
#pragma once
#include "graph.cuh"

// These are filled in at each vertex.
struct Junction {
    int ink;       // the sum of its inked arms
    int degree;    // how many those are
    int shared;    // the visible endpoint that a hidden line ends at here, or NONE
    bool is_end;   // segments end here
    bool is_loop;  // a closed segment with no event on it starts here
};

// What is counted for each stop, in this order.
enum Table { ENDPOINTS, SEGMENTS, POINTS, BARE_STEPS, TABLE_COUNT };

struct InkGraph {
    Graph graph;
    Span<Junction> junctions;
    Span<int> counts;  // by table and stop; scanned
    int first_endpoint;
    bool is_hidden;

    INLINE const Junction& junction(int stop) const { return junctions[graph.steps[stop].vertex]; }
    INLINE bool is_endpoint(int stop) const {
        return junction(stop).is_end || junction(stop).is_loop;
    }
    // Through a vertex that the line goes on from.
    INLINE int next_step(int step) const {
        return int(u32(junction(step + 1).ink) - u32(2 * step + 1)) / 2;
    }
    INLINE int previous_step(int step) const {
        return int(u32(junction(step).ink) - u32(2 * step)) / 2;
    }

    // Where the output of a stop starts.
    INLINE int first_row(int table, int stop) const {
        const int base = table * graph.stops.size;
        return (base + stop ? counts[base + stop - 1] : 0) - (base ? counts[base - 1] : 0);
    }
    INLINE int endpoint_row(int stop) const {
        const int shared = junction(stop).shared;
        return shared != NONE ? shared
                              : first_endpoint + first_row(ENDPOINTS, graph.steps[stop].vertex);
    }
};

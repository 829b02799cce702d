// Shares out all the lines of a view among the threads of one launch.
#pragma once
#include "silhouettes.cuh"

// The runs of intersection lines are few and slow, so they start first.
INLINE int run_of(const Lines& lines, int thread) {
    const int cut_runs = lines.run_count - lines.first_cut_run;
    return thread < cut_runs ? lines.first_cut_run + thread : thread - cut_runs;
}

template <class Sink> INLINE void trace_run(const Lines& lines, int run, Sink& sink) {
    if (run < lines.link_runs.size) trace_edges(lines, run, sink);
    else if (run < lines.first_cut_run) trace_silhouettes(lines, run - lines.link_runs.size, sink);
    else trace_intersections(lines, run - lines.first_cut_run, sink);
}

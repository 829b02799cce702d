// Phase 2: removes what is surely hidden from the lines of one view.
#include "culler.cuh"

KERNEL(4) void cull_edges(int run, const Culling& job) {
    Culler culler(job, run);
    trace_edges(job.lines, run, culler);
    culler.finish();
}

KERNEL(4) void cull_silhouettes(int run, const Culling& job, int first_source) {
    Culler culler(job, first_source + run);
    trace_silhouettes(job.lines, run, culler);
    culler.finish();
}

KERNEL(1) void cull_intersections(int run, const Culling& job, int first_source) {
    Culler culler(job, first_source + run);
    trace_intersections(job.lines, run, culler);
    culler.finish();
}

// Phase 2: removes what is surely hidden from the lines of one view.
#include "culler.cuh"

// Of all the runs, unless screen.cu has listed some.
KERNEL(2) void cull_lines(int thread, const Culling& job, Span<const int> screened) {
    const int run = screened.size ? screened[thread] : run_of(job.lines, thread);
    Culler culler(job, job.long_lines.source_of(run));
    culler.expects_cover = !screened.size;
    trace_run(job.lines, run, culler);
    culler.finish();
}

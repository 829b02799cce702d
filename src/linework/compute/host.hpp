// What the CPU library exports beside the kernels themselves.
#pragma once

#include "pool.hpp"

#ifdef CHECK_BOUNDS
#include <stdio.h>
#include <stdlib.h>

[[noreturn]] inline void out_of_bounds(const char* span, long long index, int size) {
    fprintf(stderr, "index %lld is outside a span of %d, in %s\n", index, size, span);
    abort();
}
#endif

// Inclusive, and wraps on overflow as a GPU does.
EXPORT void scan(unsigned* values, int count) {
    unsigned sum = 0;
    for (int i = 0; i < count; i++) values[i] = sum += values[i];
}

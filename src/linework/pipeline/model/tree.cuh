// How deep a tree can be, and so how much stack a walk through it needs.
#pragma once
#include "model.cuh"

constexpr int UNEVEN_DEPTH = 10;               // below this, heaps are simply halved...
constexpr int MOST_DEPTH = UNEVEN_DEPTH + 10;  // ...and 8^10 leaves are more than an int counts
constexpr int STACK_SIZE = 2 * MOST_DEPTH * (FAN - 1) + 1;  // a tree of bodies, then one of a part

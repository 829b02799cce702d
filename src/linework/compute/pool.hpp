// Runs a range of indices on several cores.
//
// The caller works too, and waits only for helpers that have joined in, so a helper that is asleep
// or off its core delays nobody. A caller that finds the pool taken works alone.
//
// Each thread starts on a share of its own, and only then takes from the others'. So from launch to
// launch it meets much the same rows, which are still in its cache.
//
// When a signal's handler raises, each thread finishes the grain that it is on and drops the rest.
#pragma once

#include "signals.hpp"
#include "threads.hpp"

namespace pool {

using Task = void (*)(const void* arguments, int begin, int end);

// Enough tasks to even out uneven work, and few enough that taking one costs nothing.
constexpr int TASKS_A_THREAD = 64;
// About 0.2 ms in all: longer than Python takes between two launches of a frame.
constexpr int PAUSES_A_ROUND = 64, ROUNDS = 100;

// Sequentially consistent, and alone on its cache line.
struct alignas(64) Atomic {
    long long value = 0;

    long long load() const { return __atomic_load_n(&value, __ATOMIC_SEQ_CST); }
    long long add(long long n) { return __atomic_fetch_add(&value, n, __ATOMIC_SEQ_CST); }
    long long swap(long long n) { return __atomic_exchange_n(&value, n, __ATOMIC_SEQ_CST); }
};

constexpr int MOST_SHARES = 64;

struct Job {
    Task task;
    const void* arguments;
    long long count, grain, step;
    int seats;  // how many helpers may join
};

struct State {
    Job job = {};
    long long jobs = 0;  // these three belong to the caller that has taken the pool
    int helpers = 0;
    Atomic taken;
    Atomic open;  // the number of the job that may be joined, or 0
    Atomic claimed[MOST_SHARES];  // how many indices of each share
    Atomic inside, seated, asleep, stopped;
    Monitor monitor;
};

static State state;

// Only the forking thread lives on in the child, so the pool starts afresh there.
__attribute__((constructor)) static void reset_after_fork() {
    after_fork([] { state = State(); });
}

template <class Condition>
bool spin_until(Condition met, int pauses, int rounds) {
    for (int round = 0; round < rounds; round++) {
        for (int pause = 0; pause < pauses; pause++) {
            if (met()) return true;
            relax();
        }
        yield_core();
    }
    return false;
}

static int shares_of(const Job& job) { return job.seats < MOST_SHARES ? job.seats + 1 : MOST_SHARES; }

// False if it stopped early.
template <class Condition>
bool work_through(const Job& job, long long begin, long long end, Condition must_stop) {
    for (; begin < end; begin += job.grain) {
        if (must_stop()) return false;
        job.task(job.arguments, int(begin), int(begin + job.grain < end ? begin + job.grain : end));
    }
    return true;
}

template <class Condition>
void drain(int seat, Condition must_stop) {
    const Job job = state.job;
    const int shares = shares_of(job);
    for (int turn = 0; turn < shares; turn++) {
        const int share = (seat + turn) % shares;
        const long long first = job.count * share / shares, last = job.count * (share + 1) / shares;
        for (long long begin; (begin = first + state.claimed[share].add(job.step)) < last;) {
            const long long end = begin + job.step;
            if (!work_through(job, begin, end < last ? end : last, must_stop)) return;
        }
    }
}

static void help() {
    long long last = 0;
    const auto there_is_a_new_job = [&] {
        const long long job = state.open.load();
        return job != 0 && job != last;
    };
    for (;;) {
        if (!spin_until(there_is_a_new_job, PAUSES_A_ROUND, ROUNDS)) {
            state.monitor.lock();
            state.asleep.add(1);
            if (!there_is_a_new_job()) state.monitor.wait();
            state.asleep.add(-1);
            state.monitor.unlock();
        }
        // Enter before looking: the caller closes the job first, then waits for those inside.
        state.inside.add(1);
        if (const long long job = state.open.load(); job != 0 && job != last) {
            last = job;
            const int seat = int(state.seated.add(1));
            if (seat < state.job.seats) drain(seat + 1, [] { return state.stopped.load() != 0; });
        }
        state.inside.add(-1);
    }
}

static void wake(int wanted) {
    const int asleep = int(state.asleep.load());
    const int missing = wanted - (state.helpers - asleep);
    if (missing <= 0) return;
    state.monitor.lock();
    for (int i = 0; i < missing && i < asleep; i++) state.monitor.wake_one();
    state.monitor.unlock();
}

static void run(Task task, const void* arguments, int count, int grain, int threads) {
    SignalWatch watch;
    if (count <= grain || threads == 1 || state.taken.swap(1)) {
        work_through({task, arguments, count, grain}, 0, count, [&] { return watch.has_raised(); });
        return;
    }
    const auto must_stop = [&] {
        if (watch.has_raised()) state.stopped.swap(1);
        return state.stopped.load() != 0;
    };

    const int grains = (count - 1) / grain + 1;
    const int seats = (grains < threads ? grains : threads) - 1;
    while (state.helpers < seats && start_thread<help>()) state.helpers++;

    const long long step = grain * (1LL + grains / (threads * TASKS_A_THREAD));
    state.job = {task, arguments, count, grain, step, seats};
    for (int share = 0; share < shares_of(state.job); share++) state.claimed[share].swap(0);
    state.seated.swap(0);
    state.stopped.swap(0);
    state.open.swap(++state.jobs);
    wake(seats);
    drain(0, must_stop);
    state.open.swap(0);
    // The caller is slow to yield: on a busy machine that costs it a time slice of milliseconds.
    const auto all_have_left = [] { return state.inside.load() == 0; };
    while (!spin_until(all_have_left, PAUSES_A_ROUND * ROUNDS, 1)) must_stop();
    state.taken.swap(0);
}

}  // namespace pool

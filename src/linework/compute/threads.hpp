// The little that the pool needs of the operating system.
//
// The C++ library is avoided: zig, which builds the kernels where there is no compiler, would
// first have to compile it.
#pragma once

#ifdef _WIN32

#define WIN32_LEAN_AND_MEAN
#define NOMINMAX
#include <windows.h>
#define EXPORT extern "C" __declspec(dllexport)

struct Monitor {
    SRWLOCK mutex = SRWLOCK_INIT;
    CONDITION_VARIABLE condition = CONDITION_VARIABLE_INIT;

    void lock() { AcquireSRWLockExclusive(&mutex); }
    void unlock() { ReleaseSRWLockExclusive(&mutex); }
    void wait() { SleepConditionVariableSRW(&condition, &mutex, INFINITE, 0); }
    void wake_one() { WakeConditionVariable(&condition); }
};

template <void (*work)()>
bool start_thread() {
    struct Entry {
        static DWORD WINAPI run(void*) { return work(), 0; }
    };
    HANDLE thread = CreateThread(nullptr, 0, Entry::run, nullptr, 0, nullptr);
    return thread && CloseHandle(thread);
}

inline long long milliseconds() { return GetTickCount64(); }
inline void yield_core() { SwitchToThread(); }
inline void after_fork(void (*)()) {}

// Kernels are free to use these names.
#undef INFINITE
#undef near
#undef far
#undef NEAR
#undef FAR
#undef IN
#undef OUT

#else

#include <pthread.h>
#include <sched.h>
#include <time.h>
#define EXPORT extern "C" __attribute__((visibility("default")))

struct Monitor {
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

    void lock() { pthread_mutex_lock(&mutex); }
    void unlock() { pthread_mutex_unlock(&mutex); }
    void wait() { pthread_cond_wait(&condition, &mutex); }
    void wake_one() { pthread_cond_signal(&condition); }
};

template <void (*work)()>
bool start_thread() {
    pthread_t thread;
    auto run = [](void*) -> void* { return work(), nullptr; };
    return pthread_create(&thread, nullptr, run, nullptr) == 0 && pthread_detach(thread) == 0;
}

inline long long milliseconds() {
    timespec now;
#ifdef CLOCK_MONOTONIC_COARSE  // several times quicker to read
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
#else
    clock_gettime(CLOCK_MONOTONIC, &now);
#endif
    return now.tv_sec * 1000LL + now.tv_nsec / 1000000;
}

inline void yield_core() { sched_yield(); }
inline void after_fork(void (*in_child)()) { pthread_atfork(nullptr, nullptr, in_child); }

#endif

inline void relax() {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

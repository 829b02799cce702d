// Lets Python act on a signal, such as Ctrl-C, while a kernel runs.
#pragma once

#include "threads.hpp"

// Functions of Python's C API. They are handed in, so that one library serves every Python.
static struct {
    void* (*save_thread)();
    void (*restore_thread)(void*);
    int (*check_signals)();
} python;

EXPORT void bind_python(void* (*save)(), void (*restore)(void*), int (*check)()) {
    python = {save, restore, check};
}

// Releases the GIL for its lifetime, and takes it back now and then to run signal handlers.
class SignalWatch {
  public:
    SignalWatch() : thread(python.save_thread()), checked(milliseconds()) {}
    ~SignalWatch() { python.restore_thread(thread); }

    // Whether a handler has raised. The exception stays set, and ctypes raises it on return.
    bool has_raised() {
        if (raised || milliseconds() - checked < INTERVAL) return raised;
        python.restore_thread(thread);
        raised = python.check_signals() != 0;
        thread = python.save_thread();
        checked = milliseconds();
        return raised;
    }

  private:
    // ms: too short to notice, and ten times the longest that Python keeps a thread from the GIL.
    static constexpr int INTERVAL = 50;

    void* thread;
    long long checked;
    bool raised = false;
};

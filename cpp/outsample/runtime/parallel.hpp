// The one parallel loop, with cancellation and progress.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>

#include "outsample/runtime/types.hpp"

namespace outsample {

// While one lives, checkpoints on its thread call `poll` about twenty times a second with the
// share of the work that is done. `poll` stops the work by throwing.
class Supervisor {
public:
    explicit Supervisor(std::function<void(double)> poll);
    ~Supervisor();
    Supervisor(const Supervisor&) = delete;
    Supervisor& operator=(const Supervisor&) = delete;

    void record(double progress);
    void poll_if_due();

private:
    std::function<void(double)> poll_;
    std::atomic<double> done_{0.0};
    std::chrono::steady_clock::time_point next_poll_;
    Supervisor* outer_;
};

// Call this at least every few milliseconds of work. It adds `progress` to the share done, and
// throws once the call is interrupted or another task has failed.
void checkpoint(double progress = 0.0);

// How many of `workers` threads a job of roughly `cycles` processor cycles repays.
int threads_for(int workers, double cycles);

// Runs body(task, thread) for each task in [0, tasks), on threads that start and end in this call,
// which keeps the library safe to fork. The first exception is rethrown here.
void parallel_for(Index tasks, int threads, const std::function<void(Index, int)>& body);

}  // namespace outsample

#include "outsample/runtime/parallel.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

namespace outsample {
namespace {

constexpr auto kPollInterval = std::chrono::milliseconds(50);
constexpr double kCyclesPerThread = 1e6;

struct Abandoned {};

thread_local Supervisor* supervisor = nullptr;
thread_local bool is_helper = false;
thread_local const std::atomic<bool>* team_failed = nullptr;

class Team {
public:
    Team(Index tasks, const std::function<void(Index, int)>& body) : tasks_(tasks), body_(body) {}

    void run(int threads) {
        std::vector<std::thread> helpers;
        helpers.reserve(threads);
        try {
            for (int thread = 1; thread < threads; ++thread) {
                helpers.emplace_back(&Team::help, this, thread, supervisor);
            }
        } catch (const std::system_error&) {
            // The system has no more threads to give; those that started share the tasks.
        }
        const auto* outer = std::exchange(team_failed, &failed_);
        guarded([&] { work(0); });
        guarded([&] { wait_for(std::ssize(helpers)); });
        team_failed = outer;
        for (auto& helper : helpers) helper.join();
        if (error_) std::rethrow_exception(error_);
    }

private:
    void work(int thread) {
        for (Index task = next_++; task < tasks_; task = next_++) {
            checkpoint();
            body_(task, thread);
        }
    }

    void help(int thread, Supervisor* shared) {
        supervisor = shared;
        is_helper = true;
        team_failed = &failed_;
        guarded([&] { work(thread); });
        const std::lock_guard lock(mutex_);
        ++finished_;
        changed_.notify_one();
    }

    // The calling thread alone can hear an interrupt, so it keeps listening while it waits.
    void wait_for(Index helpers) {
        for (;; checkpoint()) {
            std::unique_lock lock(mutex_);
            if (changed_.wait_for(lock, kPollInterval, [&] { return finished_ == helpers; }))
                return;
        }
    }

    template <class Step>
    void guarded(Step step) {
        try {
            step();
        } catch (const Abandoned&) {
            // Another thread failed first, and its exception is the one to report.
        } catch (...) {
            if (!failed_.exchange(true)) error_ = std::current_exception();
        }
    }

    const Index tasks_;
    const std::function<void(Index, int)>& body_;
    std::atomic<Index> next_{0};
    std::atomic<bool> failed_{false};
    std::exception_ptr error_;
    std::mutex mutex_;
    std::condition_variable changed_;
    Index finished_ = 0;
};

}  // namespace

Supervisor::Supervisor(std::function<void(double)> poll)
    : poll_(std::move(poll)),
      next_poll_(std::chrono::steady_clock::now() + kPollInterval),
      outer_(std::exchange(supervisor, this)) {}

Supervisor::~Supervisor() { supervisor = outer_; }

void Supervisor::record(double progress) {
    double seen = done_.load(std::memory_order_relaxed);
    while (!done_.compare_exchange_weak(seen, seen + progress, std::memory_order_relaxed)) {
    }
}

void Supervisor::poll_if_due() {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_poll_) return;
    next_poll_ = now + kPollInterval;
    poll_(std::min(1.0, done_.load(std::memory_order_relaxed)));
}

void checkpoint(double progress) {
    if (team_failed && team_failed->load(std::memory_order_relaxed)) throw Abandoned{};
    if (!supervisor) return;
    if (progress > 0) supervisor->record(progress);
    if (!is_helper) supervisor->poll_if_due();
}

int threads_for(int workers, double cycles) {
    return static_cast<int>(std::clamp<double>(cycles / kCyclesPerThread, 1, std::max(workers, 1)));
}

void parallel_for(Index tasks, int threads, const std::function<void(Index, int)>& body) {
    if (threads > 1 && tasks > 1) {
        Team(tasks, body).run(static_cast<int>(std::min<Index>(threads, tasks)));
        return;
    }
    for (Index task = 0; task < tasks; ++task) {
        checkpoint();
        body(task, 0);
    }
}

}  // namespace outsample

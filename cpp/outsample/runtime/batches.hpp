// The parallel loop over resamples, with progress.
#pragma once

#include <algorithm>
#include <optional>

#include "outsample/runtime/parallel.hpp"

namespace outsample {

// Calls body(workspace, first) for every `width`-th resample. Each thread gets its own workspace
// from make(). One call of the body costs roughly `cycles`.
template <class Make, class Body>
void for_each_batch(const Draws& draws, Index width, double cycles, Make make, Body body) {
    const Index batches = ceil_div(draws.count, width);
    const int threads = threads_for(static_cast<int>(std::min<Index>(draws.workers, batches)),
                                    cycles * static_cast<double>(batches));
    const auto per_task = static_cast<Index>(1 + 2e5 / cycles);
    const Index tasks = ceil_div(batches, per_task);
    std::vector<std::optional<decltype(make())>> workspaces(threads);
    parallel_for(tasks, threads, [&](Index task, int thread) {
        if (!workspaces[thread]) workspaces[thread].emplace(make());
        for (Index batch = task * per_task; batch < std::min(batches, (task + 1) * per_task);
             ++batch) {
            body(*workspaces[thread], batch * width);
        }
        checkpoint(1.0 / static_cast<double>(tasks));
    });
}

// How many lanes of the batch that starts at `first` hold resamples that were asked for.
inline int lanes_in_use(const Draws& draws, Index first) {
    return static_cast<int>(std::min<Index>(kLanes, draws.count - first));
}

template <class Body>
void for_each_draw(const Draws& draws, double cycles, Body body) {
    for_each_batch(draws, 1, cycles, [] { return 0; }, [&](int, Index draw) { body(draw); });
}

}  // namespace outsample

// How many lags of each variable to use at each origin, by an information criterion.
#pragma once

#include "outsample/estimation/design.hpp"
#include "outsample/estimation/pool.hpp"

namespace outsample {

enum class Criterion { bic, aic };

// The terms of the design's one model end with `groups` of candidates, each shortest lag first.
// Writes origins x groups counts, which minimise the criterion over all their combinations.
void select_lags(const Design& design, std::span<const int> groups, Criterion criterion,
                 int workers, std::int64_t* counts);

struct SelectionKernels {
    // The pool is the predictors that always stay, then the groups, then the response.
    void (*select)(std::span<const PoolColumn> pool, std::span<const int> groups,
                   Criterion criterion, const Schedule& schedule, Index begin, Index end,
                   std::int64_t* counts);
};

OUTSAMPLE_DECLARE_KERNELS(SelectionKernels, selection_kernels)

}  // namespace outsample

// Corradi and Swanson's (2007) reality check for recursively estimated models.
#pragma once

#include <functional>

#include "outsample/estimation/design.hpp"

namespace outsample {

// Writes the loss of each (actual, forecast) pair.
using LossFunction = std::function<void(Series actual, Series forecasts, std::span<double> losses)>;

struct RecursiveOutcome {
    // One for each rival. A rival with the benchmark's forecasts has NaN and 1.
    std::vector<double> statistics, pvalues;
    std::vector<double> null_distribution;  // of the largest statistic
    Index block_length = 0;
    Index linearised = 0;  // as RecursiveBootstrap counts them
};

// The design's first model is the benchmark. A `block_length` of zero is chosen from the data.
RecursiveOutcome recursive_reality_check(const Design& design, const LossFunction& loss,
                                         Index block_length, const Draws& draws);

}  // namespace outsample

// The t-ratios behind Quaedvlieg's (2021) tests of a whole path of forecasts.
#pragma once

#include "outsample/resampling/blocks.hpp"
#include "outsample/runtime/table.hpp"

namespace outsample {

struct StepRatios {
    std::vector<double> sample;     // zero or infinite for a step whose gain is constant
    std::vector<double> resampled;  // steps x resamples, centred; zero for such a step
};

// `gains` has a row for each origin and a column for each step. All the steps share each resample,
// which is divided by its own standard error.
StepRatios step_ratios(const Table& gains, const BlockScheme& scheme, const Draws& draws);

}  // namespace outsample

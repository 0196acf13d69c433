// Hansen's (2005) test for superior predictive ability, and White's (2000) reality check.
#pragma once

#include <optional>

#include "outsample/inference/step_down.hpp"
#include "outsample/resampling/scanner.hpp"

namespace outsample {

struct SpaScan {
    ModelStatistics models;
    std::vector<double> maxima;     // resamples x (lower, consistent, upper), floored at zero
    std::optional<StepDown> steps;  // under the consistent centring, for positive statistics
};

// The consistent centring leaves its mean to a model more than `threshold` standard errors behind.
SpaScan spa(const Differentials& differentials, const BlockScheme& scheme, Studentize studentize,
            double threshold, bool steps_down, const Draws& draws);

}  // namespace outsample

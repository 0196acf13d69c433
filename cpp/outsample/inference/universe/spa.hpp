// Hansen's (2005) test for superior predictive ability, and White's (2000) reality check.
#pragma once

#include "outsample/resampling/scanner.hpp"

namespace outsample {

struct SpaScan {
    ModelStatistics models;
    std::vector<double> maxima;  // resamples x (lower, consistent, upper), floored at zero
};

SpaScan spa(const Differentials& differentials, const BlockScheme& scheme, Studentize studentize,
            const Draws& draws);

}  // namespace outsample

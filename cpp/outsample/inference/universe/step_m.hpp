// Romano and Wolf's (2005) stepwise test, in one streaming pass.
#pragma once

#include "outsample/inference/step_down.hpp"
#include "outsample/resampling/scanner.hpp"

namespace outsample {

struct StepMScan {
    ModelStatistics models;
    StepDown steps;
};

// The upper centring is StepM. The consistent one steps down from Hansen's test instead.
StepMScan step_m(const Differentials& differentials, const BlockScheme& scheme,
                 Studentize studentize, Centring centring, const Draws& draws);

}  // namespace outsample

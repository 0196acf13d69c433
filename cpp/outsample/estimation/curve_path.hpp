// A curve's parameters and forecasts at every origin.
#pragma once

#include "outsample/estimation/curve_fitter.hpp"
#include "outsample/estimation/pool.hpp"

namespace outsample {

struct CurvePath {
    Matrix parameters;  // x origins
    Vector forecasts;
    Dropped doubt;  // the first, as CurveFitter::doubt gives it
    FitStatus status = FitStatus::converged;
    Index failed_at = 0;
};

CurvePath curve_path(const Curve& curve, const Schedule& schedule, int workers);

}  // namespace outsample

// A moving-average model, fitted by conditional least squares.
#pragma once

#include "outsample/runtime/matrix.hpp"

namespace outsample {

struct MovingAverage {
    Vector coefficients;  // of lags 1 to the order
    Vector innovations;
};

MovingAverage fit_moving_average(const Vector& series, Index order);

}  // namespace outsample

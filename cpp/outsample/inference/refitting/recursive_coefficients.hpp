// Draws of the estimation error in a recursive model's coefficients.
#pragma once

#include "outsample/estimation/design.hpp"

namespace outsample {

struct CoefficientDraws {
    Matrix values;  // resamples x coefficients, as `backtest` lays those out; NaN if a fit fails
    Index block_length = 0;
    Index linearised = 0;  // as RecursiveBootstrap counts them
};

// Corradi and Swanson's (2007) Theorem 1: P^-1/2 times the sum over origins of the resampled
// coefficients less the sample's. A `block_length` of zero is chosen from the data.
CoefficientDraws bootstrap_coefficients(const Design& design, Index block_length,
                                        const Draws& draws);

}  // namespace outsample

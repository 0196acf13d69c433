// The block length of Politis and White (2004), as corrected by Patton, Politis and White (2009).
#pragma once

#include "outsample/resampling/panel.hpp"
#include "outsample/runtime/matrix.hpp"

namespace outsample {

// The median over at most 64 differentials that vary. They are evenly spaced in the ranking of
// the means, so that the order of the models cannot matter. At least 1.
double optimal_block_length(const Differentials& differentials, Bootstrap bootstrap, int workers);

// The same for the columns of a matrix.
double optimal_block_length(const Matrix& columns, Bootstrap bootstrap);

}  // namespace outsample

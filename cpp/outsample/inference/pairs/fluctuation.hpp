// Giacomini and Rossi's (2010) test of equal accuracy at every date.
#pragma once

#include "outsample/runtime/matrix.hpp"

namespace outsample {

// The mean of each run of `window` consecutive values.
Vector rolling_means(const Vector& series, Index window);

// Draws of the largest [B(s + share) - B(s)] / sqrt(share) of a Brownian motion on [0, 1], or of
// its absolute value.
std::vector<double> fluctuation_limit(double share, bool two_sided, const Draws& draws);

}  // namespace outsample

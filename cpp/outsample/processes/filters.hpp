// The recursions behind simulated data. Values before the sample are zero.
#pragma once

#include "outsample/runtime/matrix.hpp"

namespace outsample {

// y[t] = shocks[t] + sum ma[j] shocks[t - 1 - j] + sum ar[j] y[t - 1 - j].
Vector arma_filter(Series shocks, Series ar, Series ma);

// Scales unit-variance shocks by the root of h[t] = constant + arch y[t-1]^2 + garch h[t-1], which
// starts at its mean.
Vector garch_filter(Series shocks, double constant, double arch, double garch);

}  // namespace outsample

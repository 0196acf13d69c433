// The one simulated p-value.
#pragma once

#include <array>

#include "outsample/runtime/types.hpp"

namespace outsample {

// A resampled statistic, raised just enough that a tie lost to rounding still counts. `scale` is
// the typical size of such statistics. One that could not be computed counts as extreme.
inline double raised_for_ties(double resampled, double scale) {
    if (std::isnan(resampled)) return kInfinity;
    return std::isinf(resampled) ? resampled : resampled + 1e-10 * (std::abs(resampled) + scale);
}

inline double pvalue_from_count(Index as_extreme, Index resamples) {
    return static_cast<double>(as_extreme + 1) / static_cast<double>(resamples + 1);
}

double simulated_pvalue(double statistic, Series null_distribution);

// The values above which the p-value is at most 0.10, 0.05 and 0.01; infinite with too few draws.
std::array<double, 3> critical_values(Series null_distribution);

}  // namespace outsample

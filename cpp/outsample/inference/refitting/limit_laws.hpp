// Simulated limits of the statistics for nested models (McCracken, 2007; Clark and McCracken,
// 2005).
#pragma once

#include "outsample/estimation/schedule.hpp"

namespace outsample {

enum class NestedStatistic { mse_f, mse_t, enc_f, enc_t, wald, in_sample_f, robust_wald };

// `ratio` is P / R, and each extra predictor has one of the `eigenvalues`.
std::vector<double> nested_limit(NestedStatistic statistic, Scheme scheme, double ratio,
                                 Series eigenvalues, const Draws& draws);

// Draws of the largest mean of the first s of a sequence of chi-squared(1) variables, which bounds
// the ICM statistic's law (Bierens and Ploberger, 1997).
std::vector<double> icm_bound(const Draws& draws);

}  // namespace outsample

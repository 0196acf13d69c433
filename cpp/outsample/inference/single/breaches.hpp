// Likelihood ratios for the breaches of a quantile or an interval, and their laws.
#pragma once

#include "outsample/runtime/matrix.hpp"

namespace outsample {

// Kupiec's (1995) statistic, for a share of breaches among so many forecasts.
double coverage_ratio(double share, double promised, double count);

// Of pairs of forecasts: how many had no breach, only the later one, only the earlier, and both.
struct Transitions {
    double neither = 0, later = 0, earlier = 0, both = 0;
};

Transitions transitions(std::span<const bool> breaches, Index lag);
// Christoffersen's (1998) statistic for the independence of those pairs.
double clustering_ratio(const Transitions& counts);

// Errors h steps ahead sum h shocks, each weighing `decay` times the next. Returns the decay, from
// 0 to 1, that gives the first autocorrelation of these errors.
double overlap_decay(const Vector& errors, Index horizon);

// Sound forecasts of a series with such errors.
struct BreachProcess {
    Index dates, horizon;
    double decay;
    double lower, upper;  // the bounds, as normal quantiles
    double promised;
};

// The statistic in each simulated sample. With `conditional` it includes clustering beyond overlap.
std::vector<double> simulated_breach_ratios(const BreachProcess& process, bool conditional,
                                            const Draws& draws);

struct ExactLaw {
    std::vector<double> values, probabilities;
};

// Kupiec's statistic at each count of independent breaches that has a probability in a double.
ExactLaw exact_breach_ratios(Index dates, double promised);

}  // namespace outsample

// Tests of a benchmark against larger least-squares models that contain it.
#pragma once

#include "outsample/estimation/design.hpp"
#include "outsample/inference/refitting/nested_samples.hpp"
#include "outsample/inference/refitting/nested_statistics.hpp"

namespace outsample {

struct NestedOutcome {
    // One for each rival. One that adds nothing to the benchmark has NaN and 1.
    std::vector<double> statistics, pvalues;
    std::vector<double> null_distribution;  // of the largest statistic
    Index block_length = 0;
    Index var_lags = 0;
    std::vector<double> eigenvalues;
    std::map<std::string_view, double> bandwidths;  // behind the largest statistic
};

// Positions among the design's models, with their weights in a rival's forecast.
using Blend = std::vector<std::pair<int, double>>;

// The design's first model is the benchmark. A `block_length` of zero is chosen from the data.
NestedOutcome nested_test(const Design& design, const std::vector<Blend>& rivals,
                          const NestedForm& form, NestedMethod method, Index block_length,
                          const Draws& draws);

// McCracken's (2007) test of forecasts made elsewhere, from their errors. The first fit had
// `window` rows, and the rival has `extras` more predictors than the benchmark.
NestedOutcome nested_test_of_errors(const Vector& benchmark, const Vector& rival,
                                    const NestedForm& form, Scheme scheme, Index window,
                                    Index extras, const Draws& draws);

}  // namespace outsample

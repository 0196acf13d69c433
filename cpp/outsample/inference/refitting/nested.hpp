// Tests of a benchmark against larger least-squares models that contain it.
#pragma once

#include "outsample/estimation/design.hpp"
#include "outsample/inference/refitting/nested_samples.hpp"
#include "outsample/inference/refitting/nested_statistics.hpp"

namespace outsample {

struct NestedOutcome {
    // One for each larger model. A model that adds nothing to the benchmark has NaN and 1.
    std::vector<double> statistics, pvalues;
    std::vector<double> null_distribution;  // of the largest statistic
    Index block_length = 0;
    Index var_lags = 0;
    std::vector<double> eigenvalues;
    std::map<std::string_view, double> bandwidths;  // behind the largest statistic
};

// The design's first model is the benchmark. A `block_length` of zero is chosen from the data.
NestedOutcome nested_test(const Design& design, const NestedForm& form, NestedMethod method,
                          Index block_length, const Draws& draws);

}  // namespace outsample

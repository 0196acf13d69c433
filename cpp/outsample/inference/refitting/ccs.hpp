// Chao, Corradi and Swanson's (2001) test that extra predictors are unrelated to a model's errors.
#pragma once

#include "outsample/estimation/design.hpp"
#include "outsample/variance/hac.hpp"

namespace outsample {

enum class CcsMethod { asymptotic, recursive_block, kilian };

struct CcsOutcome {
    double statistic = 0;
    Index rank = 0;  // zero if the larger model adds nothing
    double bandwidth = 0;
    std::vector<double> null_distribution;
    Index block_length = 0;
    Index linearised = 0;  // as RecursiveBootstrap counts them
    Index var_lags = 0;
};

// The design holds the benchmark and the larger model. A `block_length` of zero is chosen from the
// data.
CcsOutcome chao_corradi_swanson(const Design& design, CcsMethod method, const Hac& hac,
                                Index block_length, const Draws& draws);

}  // namespace outsample

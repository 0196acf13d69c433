// Corradi and Swanson's (2002, 2007) test that no function of some variables improves a forecast.
#pragma once

#include "outsample/inference/refitting/moments.hpp"

namespace outsample {

enum class IcmMethod {
    recursive_block,
    conditional,
    bound,
    kilian,
    standard_block,
    no_refit_block
};

struct IcmWeights {
    std::vector<int> terms;  // the variables to test, as positions in Design::terms
    Matrix grid;             // points x terms
    bool logistic;
    bool standardize;
    Vector density;  // at each point, and positive; empty if even
    // If set, it gives the rows x points weights from the rows x terms variables.
    std::function<Matrix(const Matrix&)> custom;
};

struct IcmOutcome {
    double statistic = 0;
    std::vector<Index> points;  // those of the grid that have something left to test
    std::vector<double> moments;
    std::vector<double> null_distribution;
    double unit = 1;  // of the moments
    Index block_length = 0;
    Index linearised = 0;  // as RecursiveBootstrap counts them
    Index var_lags = 0;
};

// The design's first model is the benchmark. A `block_length` of zero is chosen from the data.
IcmOutcome icm(const Design& design, const IcmWeights& family, Functional functional,
               IcmMethod method, Index block_length, const Draws& draws);

}  // namespace outsample

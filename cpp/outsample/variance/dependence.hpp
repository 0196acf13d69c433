// How far the dependence in a table of losses reaches.
#pragma once

#include "outsample/resampling/panel.hpp"

namespace outsample {

struct Dependence {
    double block_length;  // Politis and White's, which sees the dependence between nearby dates
    Index flat_terms;     // of the first `terms` cosines, which see the slow kind
};

Dependence measure_dependence(const Differentials& differentials, Bootstrap bootstrap, Index terms,
                              int workers);

}  // namespace outsample

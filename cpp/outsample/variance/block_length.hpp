// The block length of Politis and White (2004), as corrected by Patton, Politis and White (2009).
#pragma once

#include "outsample/resampling/panel.hpp"
#include "outsample/runtime/matrix.hpp"

namespace outsample {

struct RankedModel {
    double mean, spread;  // of its differential
    Index model;
};

// The models whose differentials vary, in order of their means. A choice that is made from this
// ranking cannot depend on the order of the columns.
std::vector<RankedModel> ranked_models(const Differentials& differentials, int workers);

// At most 64 of them, evenly spaced.
std::vector<RankedModel> typical_models(std::span<const RankedModel> ranked);

// How many different differentials there are, leaving out constant ones, and stopping at `most`.
Index distinct_rivals(const Differentials& differentials, Index most);

// The median length over these models, and at least 1.
double optimal_block_length(const Differentials& differentials, std::span<const RankedModel> models,
                            Bootstrap bootstrap, int workers);

// The same over the typical models.
double optimal_block_length(const Differentials& differentials, Bootstrap bootstrap, int workers);

// The same for the columns of a matrix.
double optimal_block_length(const Matrix& columns, Bootstrap bootstrap);

}  // namespace outsample

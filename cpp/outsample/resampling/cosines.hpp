// The slowest terms of each model's cosine transform.
#pragma once

#include <functional>

#include "outsample/resampling/panel.hpp"

namespace outsample {

// One differential, valid during the visit. Its sums are measured in `summary.unit`s, and are all
// zero if it is constant to rounding.
struct CosineColumn {
    Index model;
    const Summary& summary;
    // Terms 1, 2, ... of the orthonormal transform. Their mean square is the long-run variance.
    Series coefficients;
    const Lanes* prefix_sums;
    int lane;

    // The sum of the centred differential over the dates before this one.
    double sum_before(Index date) const { return prefix_sums[date].lane[lane]; }
};

// Visits every model once, from several threads and in any order. `cosines` is below the number of
// dates. Finishing counts as `progress` of the whole call.
void for_each_cosine_column(const Differentials& source, Index cosines, int workers,
                            double progress, const std::function<void(const CosineColumn&)>& visit);

// A matrix of `rows` x `depth` numbers, `stride` apart from row to row.
struct Weights {
    const double* first;
    Index rows, depth, stride;
};

struct CosineKernels {
    // Sets out[row * step] to the sum of weights(row, k) * terms[k], or adds that sum to it. The
    // terms are taken in order, so equal rows give equal bits.
    void (*combine)(const Weights& weights, const Lanes* terms, bool add, Lanes* out, Index step);
};

OUTSAMPLE_DECLARE_KERNELS(CosineKernels, cosine_kernels)

}  // namespace outsample

// The slowest coefficients of each differential's orthonormal cosine transform.
#pragma once

#include <functional>

#include "outsample/resampling/panel.hpp"

namespace outsample {

// Calls visit(model, summary, coefficients) for every model, from several threads. Coefficient j,
// for j = 1..count, is sqrt(2/n) times the sum of x[t] cos(pi j (t + 1/2) / n), in `summary.unit`s.
// They are all zero for a differential that is constant to rounding.
void for_each_cosine_transform(const Differentials& source, Index count, int workers,
                               const std::function<void(Index, const Summary&, Series)>& visit);

struct CosineKernels {
    // Sets sums[j - 1] to the sum of prefix[k] sin(pi j k / n) over k, and spoils `prefix`.
    // `sines` has sin(pi i / n) for i below 2 n.
    void (*project)(Lanes* prefix, Index dates, const double* sines, std::span<Lanes> sums);
};

OUTSAMPLE_DECLARE_KERNELS(CosineKernels, cosine_kernels)

}  // namespace outsample

// One model's resampled means against those of four others.
#pragma once

#include <array>

#include "outsample/runtime/isa.hpp"
#include "outsample/runtime/types.hpp"

namespace outsample {

inline constexpr int kRivals = 4;
using Rivals = std::array<const Lanes*, kRivals>;

struct DistanceKernels {
    // Adds each rival's squared distance from `model` over positions [begin, end).
    void (*add_distances)(const Lanes* model, const Rivals& rivals, Index begin, Index end,
                          double* distances);
    // Raises `maxima` to the largest weights[j] * |model - rivals[j]|.
    void (*raise_maxima)(const Lanes* model, const Rivals& rivals, Index begin, Index end,
                         const double* weights, Lanes* maxima);
};

OUTSAMPLE_DECLARE_KERNELS(DistanceKernels, distance_kernels)

}  // namespace outsample

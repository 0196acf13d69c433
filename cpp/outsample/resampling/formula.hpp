// How each model of a panel turns a resample's block sums into its statistics.
#pragma once

#include "outsample/resampling/panel.hpp"

namespace outsample {

enum class Studentize { resample, sample, none };

inline constexpr int kMostCentrings = 3;

// A statistic is (the resample's sum + offset) * scale. If the model has its `own_variance`, the
// scale is instead one over the root of that, which is kept from falling below `least_variance`.
struct Formula {
    // Under centring c, a model more than thresholds[c] standard errors below zero keeps its mean,
    // and any other is centred. Hansen's (2005) lower and upper centrings are zero and infinity.
    Formula(const Panel& panel, Studentize studentize, Series thresholds);

    using ByModel = std::array<double, kWidestPanel>;

    int centrings;
    std::array<ByModel, kMostCentrings> offsets;  // -infinity for a model that cannot vary
    ByModel scales, least_variances;
    ByModel own_variances;  // one or zero
};

double sample_statistic(const Summary& summary, Studentize studentize, Index dates);

struct FormulaKernels {
    // Writes a group's statistics in one resample, for each centring.
    void (*apply)(const Formula& formula, int group, bool own_variance, const BlockSums& sums,
                  Lanes* statistics);
};

OUTSAMPLE_DECLARE_KERNELS(FormulaKernels, formula_kernels)

}  // namespace outsample

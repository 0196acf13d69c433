// Weighted sums of a loss's slopes, and their null distributions.
#pragma once

#include "outsample/inference/refitting/fitted_model.hpp"
#include "outsample/runtime/isa.hpp"

namespace outsample {

enum class Functional { mean_square, mean_abs, sup };

double summarise(Functional functional, const Vector& moments);

// P^-1/2 times the sum of slope * weight over the forecasts. `weights` has every regression row.
Vector sample_moments(const Matrix& weights, const Vector& slopes);

std::vector<double> block_bootstrap_moments(const FittedModel& model, Refit refit,
                                            const Matrix& weights, Functional functional,
                                            Index block_length, const Draws& draws,
                                            Index& linearised);

// What the estimation of the coefficients adds to each term of the moments is scores * loadings.
struct EstimationEffect {
    EstimationEffect(const FittedModel& model, const Matrix& weights);

    Matrix scores;    // forecasts x predictors, at the full-sample fit
    Matrix loadings;  // predictors x weights
    double cross;     // its weight beside the terms themselves
    double apart;     // and the weight of an independent copy
};

// Corradi and Swanson's (2002) conditional p-value: moving sums of the terms, times normal draws.
std::vector<double> conditional_moments_null(const Matrix& terms, const EstimationEffect& effect,
                                             Functional functional, Index block_length,
                                             const Draws& draws);

struct MomentKernels {
    // sums[g] is the sum over rows of weights(row, g) * multipliers[row].
    void (*weighted_sums)(const Matrix& weights, const Lanes* multipliers, Lanes* sums);
};

OUTSAMPLE_DECLARE_KERNELS(MomentKernels, moment_kernels)

}  // namespace outsample

// Least-squares paths of many models of one sample, which share the factor of all their columns.
#pragma once

#include "outsample/estimation/schedule.hpp"
#include "outsample/runtime/isa.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {

// A scaled column, with kLanes zeros before and after it.
struct PoolColumn {
    const double* values;
    double shift;  // what was subtracted, in the scaled units
};

struct PoolModel {
    std::span<const int> columns;  // positions in the pool: the predictors, then the response
    Series penalties;              // one for each predictor, or none
    bool intercept;
    double* forecasts;     // of the response, scaled but not shifted
    double* coefficients;  // origins x (intercept, predictors) in the same units, or null
};

// The first origin at which a model lost a redundant predictor, and which it was.
struct Dropped {
    Index origin = -1;
    int predictor = 0;
};

struct PoolKernels {
    // Fits models that share the pool's factor, whose first column is the constant, at the origins
    // from `begin` to `end`.
    void (*fit_pool)(std::span<const PoolColumn> pool, std::span<const PoolModel> models,
                     const Schedule& schedule, Index begin, Index end, Dropped* dropped);
};

OUTSAMPLE_DECLARE_KERNELS(PoolKernels, pool_kernels)

}  // namespace outsample

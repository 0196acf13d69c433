// Least-squares paths: many models of one sample, or one model of eight resamples.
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

// Eight regressions with the same shape. Row t's column j is cells[t * stride + columns[j]], and
// the last column is the response.
struct LaneRegression {
    Lanes* cells;
    Index stride;
    std::span<const int> columns;
    // Origins x predictors, or null: a mean score that each row of a fit gives back.
    const double* mean_scores;
};

struct LeastSquaresKernels {
    // Fits models that share the pool's factor, whose first column is the constant, at the origins
    // from `begin` to `end`.
    void (*fit_pool)(std::span<const PoolColumn> pool, std::span<const PoolModel> models,
                     const Schedule& schedule, Index begin, Index end, Dropped* dropped);

    // The errors of the whole regression and, unless null, of its first `leading` predictors alone.
    void (*forecast_errors)(const LaneRegression& regression, const Schedule& schedule, int leading,
                            Lanes* errors, Lanes* leading_errors);

    // Fits rows [0, rows) and writes each column's squared size net of the earlier ones, and the
    // sum of squares that each predictor explains. `residuals`, unless null, gets rows x columns.
    void (*decompose)(const LaneRegression& regression, Index rows, Lanes* sizes, Lanes* explained,
                      Lanes* residuals);
};

OUTSAMPLE_DECLARE_KERNELS(LeastSquaresKernels, least_squares_kernels)

}  // namespace outsample

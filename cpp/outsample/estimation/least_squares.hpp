// Least-squares paths of one model on eight resamples.
#pragma once

#include "outsample/estimation/schedule.hpp"
#include "outsample/runtime/isa.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {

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
    // The errors of the whole regression and, unless null, of its first `leading` predictors alone.
    void (*forecast_errors)(const LaneRegression& regression, const Schedule& schedule, int leading,
                            Lanes* errors, Lanes* leading_errors);

    // Fits rows [0, rows) and writes each column's squared size net of the earlier ones, and the
    // response's slope on each such net predictor. `residuals`, unless null, gets rows x columns.
    void (*decompose)(const LaneRegression& regression, Index rows, Lanes* sizes, Lanes* slopes,
                      Lanes* residuals);

    // Adds each origin's coefficients to `totals`.
    void (*sum_coefficients)(const LaneRegression& regression, const Schedule& schedule,
                             Lanes* totals);
};

OUTSAMPLE_DECLARE_KERNELS(LeastSquaresKernels, least_squares_kernels)

}  // namespace outsample

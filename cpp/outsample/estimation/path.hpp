// One model's coefficients at every origin, for the tests that allow for their estimation.
#pragma once

#include "outsample/estimation/regression.hpp"

namespace outsample {

// These fit the regression's own columns, in its units, by its own loss.
Matrix coefficient_path(const Regression& regression,
                        const Schedule& schedule);  // columns x origins
Vector full_sample_coefficients(const Regression& regression);

Vector forecast_errors(const Regression& regression, const Schedule& schedule);

// Whether nothing but rounding is left in some errors of the regression.
inline bool fits_exactly(const Vector& errors, const Regression& regression) {
    return errors.norm() <= 1e-10 * regression.y.norm();
}

// Origins x columns: the mean over all rows of each column, own or extra, times half the loss's
// slope at that origin's coefficients. For least squares that is the mean of x * residual.
RowMatrix mean_scores(const Regression& regression, const Matrix& coefficients, Index columns);

// The rows on which forecasts are made.
template <class Dense>
auto forecast_rows(const Dense& rows, const Schedule& schedule) {
    return rows.bottomRows(schedule.forecasts());
}

}  // namespace outsample

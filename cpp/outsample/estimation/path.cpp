#include "outsample/estimation/path.hpp"

#include <stdexcept>

#include "outsample/estimation/lane_sample.hpp"
#include "outsample/estimation/newton.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {

Matrix coefficient_path(const Regression& regression, const Schedule& schedule) {
    Matrix path(regression.own_columns, schedule.forecasts());
    if (path.size() == 0) return path;
    NewtonFitter fitter(regression.rows(), regression.own_columns, regression.loss);
    fitter.rows() << regression.own(), regression.y;
    for (Index origin = 0; origin < path.cols(); ++origin) {
        if (origin % 16 == 15) checkpoint();
        const bool moved = origin == 0 || schedule.scheme != Scheme::fixed;
        if (moved &&
            fitter.fit(schedule.begin(origin), schedule.end(origin)) != FitStatus::converged) {
            throw std::invalid_argument(
                "This test refits the model, and the fit does not converge. Look for a wild value "
                "or "
                "nearly collinear predictors, or use a milder fitting loss.");
        }
        path.col(origin) = fitter.coefficients;
    }
    return path;
}

Vector full_sample_coefficients(const Regression& regression) {
    const Index rows = regression.rows();
    return coefficient_path(regression, {Scheme::fixed, rows + 1, rows, rows, 1});
}

Vector forecast_errors(const Regression& regression, const Schedule& schedule) {
    if (regression.loss.kind == LossKind::squared) {
        LaneSample sample;
        sample.reshape(regression.rows(), regression.own_columns);
        sample.set(0, regression);
        std::vector<Lanes> errors;
        sample.refit(regression.loss, schedule, nullptr, errors);
        return lane_of(errors.data(), schedule.forecasts(), 0);
    }
    const Matrix coefficients = coefficient_path(regression, schedule);
    const Matrix parts =
        forecast_rows(regression.own(), schedule).cwiseProduct(coefficients.transpose());
    return forecast_rows(regression.y, schedule) - parts.rowwise().sum();
}

RowMatrix mean_scores(const Regression& regression, const Matrix& coefficients, Index columns) {
    RowMatrix scores(coefficients.cols(), columns);
    for (Index origin = 0; origin < scores.rows(); ++origin) {
        if (origin % 16 == 15) checkpoint();
        const Vector slopes =
            regression.loss.slopes(regression.y - regression.own() * coefficients.col(origin));
        scores.row(origin) = slopes.transpose() * regression.x.leftCols(columns);
    }
    return scores / (2 * static_cast<double>(regression.rows()));
}

}  // namespace outsample

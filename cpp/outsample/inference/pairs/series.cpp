#include "outsample/inference/pairs/series.hpp"

#include "outsample/estimation/loss.hpp"
#include "outsample/inference/mean_test.hpp"
#include "outsample/resampling/cosines.hpp"
#include "outsample/runtime/batches.hpp"
#include "outsample/runtime/linear_algebra.hpp"

namespace outsample {

ForecastPair::ForecastPair(const Vector& actual, const Vector& benchmark, const Vector& model)
    : unit(unit_near(std::max((actual - benchmark).cwiseAbs().maxCoeff(),
                              (actual - model).cwiseAbs().maxCoeff()))),
      benchmark_errors((actual - benchmark) / unit),
      forecast_gaps((model - benchmark) / unit),
      model_forecasts(model / unit) {}

Gains cosine_errors(const Table& values, Series benchmark, double sign, Index cosines,
                    int workers) {
    const std::vector<double> zeros(values.models);
    Gains gains{zeros, zeros, zeros};
    const auto record = [&](const CosineColumn& column) {
        const Summary& summary = column.summary;
        const double variance =
            as_vector(column.coefficients).squaredNorm() / static_cast<double>(cosines);
        const double error = std::sqrt(variance / static_cast<double>(values.dates)) * summary.unit;
        double squares = 0, cubes = 0;
        for (Index date = 0; date < values.dates; ++date) {
            const double x = column.sum_before(date + 1) - column.sum_before(date);
            squares += x * x;
            cubes += x * x * x;
        }
        if (squares > 0) {
            gains.skews[column.model] =
                cubes / squares * std::sqrt(static_cast<double>(values.dates) / squares);
        }
        gains.means[column.model] = summary.mean;
        gains.errors[column.model] =
            variance < 1e-13 * summary.deviation * summary.deviation ? kNaN : error;
    };
    for_each_cosine_column({values, benchmark, sign}, cosines, workers, 0, record);
    return gains;
}

std::vector<double> adjusted_ratios(const Table& forecasts, Index benchmark, const Vector& actual,
                                    const Hac& hac, int workers) {
    const Vector first = as_vector(forecasts.column(benchmark));
    std::vector<double> ratios(forecasts.models);
    for_each_draw({forecasts.models, 0, workers}, 100.0 * static_cast<double>(forecasts.dates),
                  [&](Index model) {
                      const std::vector<double> second = forecasts.column(model);
                      if (same_forecasts(second, as_series(first), forecasts.rounding())) return;
                      const ForecastPair pair(actual, first, as_vector(second));
                      ratios[model] = mean_test(pair.adjusted_differential(), hac).statistic;
                  });
    return ratios;
}

Matrix conditional_moments(const Vector& differential, const Matrix& instruments) {
    const Matrix scaled = instruments * inverse_sizes(instruments).asDiagonal();
    // Orthogonal instruments span the same space, and keep a large mean from hiding a variation.
    Matrix moments = scaled;
    for (Index j = 1; j < scaled.cols(); ++j) {
        moments.col(j) = residuals(moments.leftCols(j), scaled.col(j));
        if (moments.col(j).norm() <= 1e-12 * scaled.col(j).norm()) moments.col(j).setZero();
    }
    return Scaled(differential).values.asDiagonal() * moments;
}

}  // namespace outsample

#include "outsample/inference/pairs/series.hpp"

#include "outsample/estimation/loss.hpp"
#include "outsample/inference/mean_test.hpp"
#include "outsample/runtime/batches.hpp"
#include "outsample/runtime/linear_algebra.hpp"

namespace outsample {
namespace {

template <class SeriesOf>
std::vector<double> t_ratios(const Table& table, const Hac& hac, int workers, SeriesOf series_of) {
    std::vector<double> ratios(table.models);
    for_each_draw({table.models, 0, workers}, 100.0 * static_cast<double>(table.dates),
                  [&](Index model) {
                      ratios[model] = mean_test(series_of(table.column(model)), hac).statistic;
                  });
    return ratios;
}

}  // namespace

ForecastPair::ForecastPair(const Vector& actual, const Vector& benchmark, const Vector& model)
    : unit(unit_near(std::max((actual - benchmark).cwiseAbs().maxCoeff(),
                              (actual - model).cwiseAbs().maxCoeff()))),
      benchmark_errors((actual - benchmark) / unit),
      forecast_gaps((model - benchmark) / unit),
      model_forecasts(model / unit) {}

std::vector<double> differential_ratios(const Table& values, Index benchmark, double sign,
                                        const Hac& hac, int workers) {
    const Vector first = as_vector(values.column(benchmark));
    return t_ratios(values, hac, workers, [&](Series second) -> Vector {
        return sign * differential(first, as_vector(second), values.rounding());
    });
}

std::vector<double> adjusted_ratios(const Table& forecasts, Index benchmark, const Vector& actual,
                                    const Hac& hac, int workers) {
    const Vector first = as_vector(forecasts.column(benchmark));
    return t_ratios(forecasts, hac, workers, [&](Series second) -> Vector {
        if (same_forecasts(second, as_series(first), forecasts.rounding()))
            return Vector::Zero(first.size());
        return ForecastPair(actual, first, as_vector(second)).adjusted_differential();
    });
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

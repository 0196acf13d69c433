#include "outsample/inference/pairwise.hpp"

#include "outsample/inference/mean_test.hpp"
#include "outsample/runtime/linear_algebra.hpp"

namespace outsample {

ForecastPair::ForecastPair(const Vector& actual, const Vector& benchmark, const Vector& model)
    : unit(unit_near(std::max((actual - benchmark).cwiseAbs().maxCoeff(),
                              (actual - model).cwiseAbs().maxCoeff()))),
      benchmark_errors((actual - benchmark) / unit),
      forecast_gaps((model - benchmark) / unit),
      model_forecasts(model / unit) {}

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

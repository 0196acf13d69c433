#include "outsample/inference/mean_test.hpp"

#include <stdexcept>

#include "outsample/resampling/panel.hpp"
#include "outsample/runtime/linear_algebra.hpp"
#include "outsample/runtime/table.hpp"

namespace outsample {

Scaled::Scaled(const Vector& series)
    : unit(unit_near(series.cwiseAbs().maxCoeff())), values(series * (1 / unit)) {
    if (!values.allFinite()) throw std::invalid_argument(kValuesNotFinite);
}

Vector differential(const Vector& first, const Vector& second, double rounding) {
    Vector gap = first - second;
    if (!gap.allFinite()) return gap;
    // Most gaps vary by far more than the largest values' rounding, and need no closer look.
    const double most =
        first.cwiseAbs().maxCoeff() * rounding + second.cwiseAbs().maxCoeff() * rounding;
    if (gap.maxCoeff() - gap.minCoeff() > 2 * most) return gap;
    const Vector slack = first.cwiseAbs().cwiseMax(usual_size(as_series(first))) * rounding +
                         second.cwiseAbs() * rounding;
    const double floor = (gap - slack).maxCoeff(), ceiling = (gap + slack).minCoeff();
    if (floor <= ceiling) gap.setConstant(floor <= 0 && ceiling >= 0 ? 0 : floor / 2 + ceiling / 2);
    return gap;
}

MeanTest mean_test(const Vector& series, const Hac& hac) {
    const Scaled scaled(series);
    if (series.minCoeff() == series.maxCoeff()) {
        return {series[0], 0, series[0] == 0 ? 0 : std::copysign(kInfinity, series[0]),
                hac.bandwidth};
    }
    const auto dates = static_cast<double>(series.size());
    const double mean = scaled.values.mean();
    const auto [covariance, bandwidth] = long_run_variance(scaled.values, hac);
    const double noise = 1e-13 * (scaled.values.array() - mean).square().mean();
    const double error = covariance(0, 0) > noise ? std::sqrt(covariance(0, 0) / dates) : kNaN;
    return {mean * scaled.unit, error * scaled.unit, mean / error, bandwidth};
}

double late_autocorrelation(const Vector& series, Index horizon) {
    Vector centred = Scaled(series).values;
    centred.array() -= centred.mean();
    const double squares = centred.squaredNorm();
    if (squares == 0 || horizon > 512) return 0;
    double early = 1, late = 0;
    for (Index lag = 1; lag < horizon + 4; ++lag) {
        const double correlation = lagged_product(centred, lag) / squares;
        (lag < horizon ? early : late) += (lag < horizon ? 2 : 1) * correlation * correlation;
    }
    return static_cast<double>(series.size()) * late / early;
}

WaldTest wald_test(const Matrix& moments, const Hac& hac) {
    const Matrix scaled = moments * inverse_sizes(moments).asDiagonal();
    const auto [covariance, bandwidth] = long_run_variance(scaled, hac);
    const auto whiten = whitener(covariance);
    if (!whiten) return {kNaN, 0, bandwidth};
    const double distance = (scaled.colwise().mean() * *whiten).squaredNorm();
    return {static_cast<double>(moments.rows()) * distance, whiten->cols(), bandwidth};
}

}  // namespace outsample

#include "outsample/estimation/profiles.hpp"

#include "outsample/runtime/matrix.hpp"

namespace outsample {
namespace {

constexpr Index kFewestNeighbours = 16;
constexpr double kWildShare = 0.3;  // of the outcomes' sum of squares

// The values in a row's neighbourhood.
enum Near { kNext, kNow, kLast, kBeforeLast, kLastForecast, kForecast, kNearCount };
using Neighbours = Eigen::Matrix<double, kNearCount, 1>;
using NearCovariance = Eigen::Matrix<double, kNearCount, kNearCount>;

double spread_of(const Vector& values) {
    return std::sqrt((values.array() - values.mean()).square().mean());
}

std::optional<NearCovariance> near_covariance(const Vector& actual, const Vector& forecast,
                                              std::span<const bool> follows) {
    const Vector y = actual.array() - actual.mean(), f = forecast.array() - forecast.mean();
    Neighbours sums = Neighbours::Zero();
    NearCovariance products = NearCovariance::Zero();
    Index count = 0;
    for (Index t = 2; t + 1 < y.size(); ++t) {
        if (!follows.empty() && !(follows[t - 1] && follows[t] && follows[t + 1])) continue;
        const Neighbours near{y[t + 1], y[t], y[t - 1], y[t - 2], f[t - 1], f[t]};
        sums += near;
        products.noalias() += near * near.transpose();
        ++count;
    }
    if (count < kFewestNeighbours) return std::nullopt;
    return NearCovariance((products - sums * sums.transpose() / count) / count);
}

double variance_left_by_past(NearCovariance covariance) {
    const Neighbours whole = covariance.diagonal();
    for (const Near known : {kLast, kBeforeLast, kLastForecast}) {
        const Neighbours with = covariance.col(known);
        if (with[known] > 1e-10 * whole[known]) covariance -= with * with.transpose() / with[known];
    }
    return covariance(kForecast, kForecast);
}

}  // namespace

ForecastProfile forecast_profile(Series actual, Series forecast, std::span<const bool> follows) {
    const double unit = unit_near(std::max(as_vector(actual).cwiseAbs().maxCoeff(),
                                           as_vector(forecast).cwiseAbs().maxCoeff()));
    const Vector y = as_vector(actual) / unit, f = as_vector(forecast) / unit, errors = y - f;
    const double rmse = std::sqrt(errors.squaredNorm() / y.size()), spread = spread_of(y);
    ForecastProfile found{rmse * unit, kNaN, kNaN, kNaN, kNaN, kNaN, kNaN, kNaN, kNaN};
    if (!(spread > kDoubleRounding * y.cwiseAbs().maxCoeff())) return found;
    found.size = f.norm() / y.norm();
    found.likeness = f.dot(y) / (f.norm() * y.norm());
    found.offset = std::abs(errors.mean()) / std::max(spread, spread_of(errors));
    if (rmse <= kSingleRounding * spread) found.surprise = 0;
    const auto covariance = near_covariance(y, f, follows);
    if (!covariance) return found;

    const auto variance = [&](const Neighbours& mix) { return mix.dot(*covariance * mix); };
    const double own = (*covariance)(kNow, kNow);
    const double first = variance({0, 1, -1, 0, 0, 0}), second = variance({0, 1, -2, 1, 0, 0});
    const double least = std::min({own, first, second});
    found.surprise = least > 1e-12 * own ? rmse / std::sqrt(least) : kNaN;
    // One wild outcome would decide which row the forecasts seem to fit.
    if ((y.array() - y.mean()).abs().maxCoeff() > spread * std::sqrt(kWildShare * y.size()))
        return found;
    found.before = variance({0, 0, 1, 0, 0, -1}) / own;
    found.now = variance({0, 1, 0, 0, 0, -1}) / own;
    found.after = variance({1, 0, 0, 0, 0, -1}) / own;
    found.novelty = variance_left_by_past(*covariance) / (*covariance)(kForecast, kForecast);
    return found;
}

ColumnProfile column_profile(Series values, Index lag) {
    const double unit = unit_near(as_vector(values).cwiseAbs().maxCoeff());
    const Vector x = as_vector(values) / unit;
    const double mean = x.mean(), spread = spread_of(x);
    const Index pairs = x.size() - lag;
    return {mean * unit,
            spread * unit,
            (x.array() - mean).cube().mean() / (spread * spread * spread),
            x.minCoeff() * unit,
            (x.array() < 0).cast<double>().mean(),
            pairs > 0 ? spread_of(x.tail(pairs) - x.head(pairs)) * unit : kNaN};
}

}  // namespace outsample

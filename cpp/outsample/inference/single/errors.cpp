#include "outsample/inference/single/errors.hpp"

#include "outsample/inference/mean_test.hpp"

namespace outsample {
namespace {

Vector less_running_mean(const Track& track, const Vector& values) {
    Vector means = track.by_row(values);
    const Vector sizes = track.by_row(Vector::Ones(values.size()));
    double total = 0, size = 0;
    for (Index row = 0; row < means.size(); ++row) {
        total += means[row];
        size += sizes[row];
        means[row] = size > 0 ? total / size : 0;
    }
    Vector distances(values.size());
    for (Index cell = 0; cell < values.size(); ++cell)
        distances[cell] = values[cell] - means[track.rows.empty() ? cell : track.rows[cell]];
    return distances;
}

// One shock is in `horizon` errors, and so meets the mean of as many values (Hodrick, 1992).
double size_of_moving_mean(const Vector& values, Index horizon) {
    const Index dates = values.size();
    double sum = 0, squares = 0;
    for (Index date = 0; date < dates + horizon - 1; ++date) {
        sum += (date < dates ? values[date] : 0) - (date < horizon ? 0 : values[date - horizon]);
        squares += sum * sum;
    }
    return std::sqrt(squares / dates) / horizon;
}

// The standard error that the mean of the errors times `factors` has if the forecasts are true
// probabilities of independent events. It is zero for any other data.
double implied_error(const Track& track, const Vector& factors) {
    const auto chances = track.forecast.array();
    if (!(track.actual.array() == 0 || track.actual.array() == 1).all() || chances.minCoeff() < 0 ||
        chances.maxCoeff() > 1)
        return 0;
    return std::sqrt(
        (chances * (1 - chances) * (track.weights.array() * factors.array()).square()).sum());
}

}  // namespace

ErrorMoments error_moments(const Track& track, Index horizon) {
    const Scaled scaled(differential(track.actual, track.forecast, track.rounding));
    const Vector& errors = scaled.values;
    const double bias = track.mean(errors);
    ErrorMoments found;
    found.bias = bias * scaled.unit;
    found.rmse = std::sqrt(track.mean(errors.cwiseAbs2())) * scaled.unit;
    found.mae = track.mean(errors.cwiseAbs()) * scaled.unit;
    found.intercept = found.slope = found.leverage = kNaN;
    found.errors = track.by_row(errors) * scaled.unit;
    found.least_error = implied_error(track, Vector::Ones(errors.size()));

    const Scaled made(track.forecast);
    if (made.values.maxCoeff() - made.values.minCoeff() <= 2 * track.rounding) return found;
    const double centre = track.mean(made.values);
    const Vector deviations = made.values.array() - centre;
    const Vector centred = errors.array() - bias;
    const double covariance = track.mean(deviations.cwiseProduct(centred));
    const double tilt = covariance / track.mean(deviations.cwiseAbs2());
    found.slope = 1 + tilt * scaled.unit / made.unit;
    found.intercept = (bias - tilt * centre) * scaled.unit;
    const Vector distances = less_running_mean(track, deviations);
    found.products = track.by_row(errors.cwiseProduct(distances));
    found.least_product_error = implied_error(track, distances) / scaled.unit;
    if (track.rows.empty()) found.leverage = size_of_moving_mean(distances, horizon) / scaled.unit;

    Vector residuals = centred - tilt * deviations;
    if (residuals.cwiseAbs().maxCoeff() <= track.rounding) residuals.setZero();
    found.equations.resize(track.row_count, 2);
    found.equations.col(0) = track.by_row(residuals).array() + bias;
    found.equations.col(1) = track.by_row(residuals.cwiseProduct(deviations)).array() + covariance;
    return found;
}

}  // namespace outsample

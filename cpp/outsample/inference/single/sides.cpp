#include "outsample/inference/single/sides.hpp"

#include "outsample/runtime/parallel.hpp"
#include "outsample/variance/hac.hpp"

namespace outsample {
namespace {

constexpr Index kMostSideLags = 500;

// Lags up to a fifth of the sample, as Pyper and Peterman (1998) advise.
double bartlett_inflation(const Vector& first, const Vector& second, Index horizon) {
    const Index dates = first.size();
    const Index lags = std::min(dates / 2, std::max(horizon, std::min(dates / 5, kMostSideLags)));
    double total = 0;
    for (Index lag = 1; lag <= lags; ++lag) {
        if (dates > 10000) checkpoint();
        total += lagged_product(first, lag) * lagged_product(second, lag) / (dates - lag);
    }
    return std::max(1.0, 1 + 2 * total / dates);
}

}  // namespace

Sides sides_of(const Track& track, double threshold, Index horizon) {
    const Vector rose = (track.actual.array() > threshold).cast<double>();
    const Vector called = (track.forecast.array() > threshold).cast<double>();
    const double agreed = 1 - track.mean((rose - called).cwiseAbs());
    Sides found{track.mean(rose), track.mean(called), agreed, 0, Vector::Zero(track.row_count), 1};
    if (rose.minCoeff() == rose.maxCoeff() || called.minCoeff() == called.maxCoeff()) return found;
    const auto standardised = [&](const Vector& side, double share) -> Vector {
        const Vector centred = side.array() - share;
        return centred / std::sqrt(track.mean(centred.cwiseAbs2()));
    };
    const Vector first = standardised(rose, found.actual_above);
    const Vector second = standardised(called, found.forecast_above);
    found.products = track.by_row(first.cwiseProduct(second));
    found.correlation = std::clamp(found.products.mean(), -1.0, 1.0);
    if (track.rows.empty()) found.inflation = bartlett_inflation(first, second, horizon);
    return found;
}

}  // namespace outsample

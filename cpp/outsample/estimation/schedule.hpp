// Which regression rows each forecast origin fits on, and which it forecasts.
#pragma once

#include "outsample/runtime/types.hpp"

namespace outsample {

enum class Scheme { recursive, rolling, fixed };

// A row pairs the predictors known at a date with the target `horizon` dates later. Origins are
// counted from zero.
struct Schedule {
    Scheme scheme;
    Index rows;
    Index first_rows;  // rows whose targets are known at the first origin
    Index window;      // rows in the first fit
    Index horizon;

    Index forecasts() const { return rows - first_rows - horizon + 1; }
    Index begin(Index origin) const {
        return first_rows - window + (scheme == Scheme::rolling ? origin : 0);
    }
    Index end(Index origin) const { return first_rows + (scheme == Scheme::fixed ? 0 : origin); }
    Index forecast_row(Index origin) const { return first_rows + origin + horizon - 1; }

    // The literature's pi = P / R.
    double ratio() const { return static_cast<double>(forecasts()) / static_cast<double>(window); }
};

// The weights with which estimation error enters a variance (West and McCracken, 1998).
struct EstimationWeights {
    double cross;  // lambda_fh
    double own;    // lambda_hh
};

inline EstimationWeights estimation_weights(Scheme scheme, double ratio) {
    if (scheme == Scheme::fixed) return {0, ratio};
    if (scheme == Scheme::recursive) {
        const double cross = 1 - std::log1p(ratio) / ratio;
        return {cross, 2 * cross};
    }
    if (ratio <= 1) return {ratio / 2, ratio - ratio * ratio / 3};
    return {1 - 1 / (2 * ratio), 1 - 1 / (3 * ratio)};
}

}  // namespace outsample

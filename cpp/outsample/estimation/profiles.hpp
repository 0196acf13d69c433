// Summaries that show whether numbers can be what they are said to be.
#pragma once

#include "outsample/runtime/table.hpp"

namespace outsample {

// One model's forecasts against the outcomes. A ratio that cannot be formed is NaN.
struct ForecastProfile {
    double rmse;
    double size;                // the forecasts' root mean square over the outcomes'
    double likeness;            // their correlation about zero
    double correlation, slope;  // about their means, and of the outcomes on the forecasts
    double offset;              // the bias, over the larger spread of the outcomes and the errors
    double surprise;  // the RMSE over the least spread of the outcomes, their changes or seasons
    // The variance of the errors against the same and the next row's outcome, over the outcomes'.
    double now, after;
    // Only of forecasts that could be late: the share of their variance that the past leaves open.
    double novelty;
};

// `follows` says of each row whether it is the date after the row before; if empty, all are.
ForecastProfile forecast_profile(Series actual, Series forecast, std::span<const bool> follows);

struct ColumnProfile {
    double mean, spread, skewness, least, negative_share;
    double change;  // the spread of the changes over `lag` rows
};

ColumnProfile column_profile(Series values, Index lag);

}  // namespace outsample

// What tells whether errors have mean zero, and are unrelated to the forecast.
#pragma once

#include "outsample/inference/single/track.hpp"

namespace outsample {

struct ErrorMoments {
    double bias, rmse, mae;
    double intercept, slope;  // of the outcomes on the forecasts; NaN if those are constant
    Vector errors;            // by row
    // By row, in no unit: the errors times the forecast's distance from the mean of those made so
    // far. That is known at the origin, as its distance from the mean of them all is not.
    Vector products;
    // The standard error of their mean over that of the errors', were the errors' size unrelated
    // to the forecast. It is NaN unless each cell is a date.
    double leverage;
    // Floors under those two standard errors, which probabilities of events imply. A sample with
    // few events shows too little variance of its own.
    double least_error = 0, least_product_error = 0;
    // Rows x 2, in no unit: the regression's normal equations, with their means under the null and
    // the spread that they have at the fitted line. Wald's statistic is the test of those means.
    Matrix equations;
};

ErrorMoments error_moments(const Track& track, Index horizon);

}  // namespace outsample

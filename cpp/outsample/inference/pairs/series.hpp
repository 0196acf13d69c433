// The series behind the tests of one model against another.
#pragma once

#include "outsample/runtime/table.hpp"
#include "outsample/variance/hac.hpp"

namespace outsample {

// Forecasts and errors over `unit`, and the products that the tests average over its square.
struct ForecastPair {
    ForecastPair(const Vector& actual, const Vector& benchmark, const Vector& model);

    // Clark and West's (2007) e1^2 - e2^2 + (f1 - f2)^2, in the form that does not cancel.
    Vector adjusted_differential() const {
        return 2 * benchmark_errors.cwiseProduct(forecast_gaps);
    }
    Vector encompassing_products() const { return benchmark_errors.cwiseProduct(model_forecasts); }

    double unit;
    Vector benchmark_errors, forecast_gaps, model_forecasts;
};

// Each model's t-ratio against the `benchmark` column: of its differential times `sign`, or of
// Clark and West's adjusted differential.
std::vector<double> differential_ratios(const Table& values, Index benchmark, double sign,
                                        const Hac& hac, int workers);
std::vector<double> adjusted_ratios(const Table& forecasts, Index benchmark, const Vector& actual,
                                    const Hac& hac, int workers);

// Giacomini and White's (2006) moments: each instrument times the differential of the same row.
Matrix conditional_moments(const Vector& differential, const Matrix& instruments);

}  // namespace outsample

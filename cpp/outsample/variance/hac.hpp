// Long-run variances: five kernels, two bandwidth rules and VAR(1) prewhitening.
#pragma once

#include "outsample/runtime/matrix.hpp"

namespace outsample {

enum class Kernel { bartlett, parzen, quadratic_spectral, truncated, cosine };
enum class BandwidthRule { given, andrews, newey_west };

struct Hac {
    Kernel kernel = Kernel::bartlett;
    BandwidthRule rule = BandwidthRule::given;
    double bandwidth = 1;  // for the cosine kernel, the number of cosines
    double last_lag = kInfinity;
    bool prewhiten = false;
    bool demean = true;
};

inline constexpr char kVarianceNotPositive[] =
    "The estimate of the long-run variance is not positive. Use a kernel that cannot go negative, "
    "such "
    "as HAC('bartlett'), fewer lags, or more forecasts.";

struct LongRunVariance {
    Matrix covariance;
    double bandwidth;
};

// Sums divide by the number of dates, and the bandwidth rules follow R's sandwich package.
LongRunVariance long_run_variance(const MatrixView& x, const Hac& hac);

// The same for one series, whose squares must be in range.
inline double long_run_variance_of(const Vector& x, const Hac& hac) {
    return long_run_variance(x, hac).covariance(0, 0);
}

// Newey and West's (1994) Bartlett bandwidth.
double newey_west_bandwidth(const Vector& x);

// The sum of x[t] x[t - lag].
inline double lagged_product(const Vector& x, Index lag) {
    return lag < x.size() ? x.tail(x.size() - lag).dot(x.head(x.size() - lag)) : 0.0;
}

}  // namespace outsample

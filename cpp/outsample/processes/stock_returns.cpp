#include "outsample/processes/stock_returns.hpp"

#include "outsample/processes/filters.hpp"

namespace outsample {

bool stock_returns(Series first, Series second, double strength, ReturnErrors errors,
                   std::span<double> returns, std::span<double> ratios) {
    constexpr double kCorrelation = -0.75, kPersistence = 0.95, kRatioMean = 3;
    constexpr double kRatioShockVariance = 0.025, kReturnShockVariance = 18;
    const double own_share = std::sqrt(1 - kCorrelation * kCorrelation);
    const double ratio_deviation =
        std::sqrt(kRatioShockVariance / (1 - kPersistence * kPersistence));
    const Vector scaled =
        errors == ReturnErrors::garch ? garch_filter(first, 0.05, 0.1, 0.85) : Vector();
    const Series news = errors == ReturnErrors::garch ? as_series(scaled) : first;
    const Index dates = std::ssize(first), burn_in = dates - std::ssize(returns);
    double gap = 0;  // of the ratio from its mean
    bool finite = true;
    for (Index t = 0; t < dates; ++t) {
        const double before = gap;
        gap = std::sqrt(kRatioShockVariance) * (kCorrelation * first[t] + own_share * second[t]) +
              kPersistence * before;
        if (t < burn_in) continue;
        const double shock = errors == ReturnErrors::multiplicative
                                 ? news[t] * std::abs(before) / ratio_deviation
                                 : news[t];
        const double value =
            0.5 + 0.35 * strength * (kRatioMean + before) + std::sqrt(kReturnShockVariance) * shock;
        returns[t - burn_in] = value;
        ratios[t - burn_in] = kRatioMean + gap;
        finite &= std::isfinite(value);
    }
    return finite;
}

}  // namespace outsample

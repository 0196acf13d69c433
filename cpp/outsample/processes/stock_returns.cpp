#include "outsample/processes/stock_returns.hpp"

#include "outsample/processes/filters.hpp"

namespace outsample {

Matrix stock_returns(Series first, Series second, double strength, ReturnErrors errors) {
    constexpr double kCorrelation = -0.75, kPersistence = 0.95, kRatioMean = 3;
    constexpr double kRatioShockVariance = 0.025, kReturnShockVariance = 18;
    const double own_share = std::sqrt(1 - kCorrelation * kCorrelation);
    const double ratio_deviation =
        std::sqrt(kRatioShockVariance / (1 - kPersistence * kPersistence));
    const Vector news =
        errors == ReturnErrors::garch ? garch_filter(first, 0.05, 0.1, 0.85) : as_vector(first);
    Matrix series(news.size(), 2);
    double gap = 0;  // of the ratio from its mean
    for (Index t = 0; t < news.size(); ++t) {
        const double before = gap;
        gap = std::sqrt(kRatioShockVariance) * (kCorrelation * first[t] + own_share * second[t]) +
              kPersistence * before;
        const double shock = errors == ReturnErrors::multiplicative
                                 ? news[t] * std::abs(before) / ratio_deviation
                                 : news[t];
        series(t, 0) =
            0.5 + 0.35 * strength * (kRatioMean + before) + std::sqrt(kReturnShockVariance) * shock;
        series(t, 1) = kRatioMean + gap;
    }
    return series;
}

}  // namespace outsample

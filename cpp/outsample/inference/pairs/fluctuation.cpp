#include "outsample/inference/pairs/fluctuation.hpp"

#include <algorithm>

#include "outsample/inference/mean_test.hpp"
#include "outsample/runtime/batches.hpp"
#include "outsample/runtime/random.hpp"

namespace outsample {

Vector rolling_means(const Vector& series, Index window) {
    const Scaled scaled(series);
    Vector means(series.size() - window + 1);
    means[0] = scaled.values.head(window).sum();
    for (Index end = window; end < series.size(); ++end) {
        means[end - window + 1] =
            means[end - window] + (scaled.values[end] - scaled.values[end - window]);
    }
    return means / static_cast<double>(window) * scaled.unit;
}

std::vector<double> fluctuation_limit(double share, bool two_sided, const Draws& draws) {
    const auto window = static_cast<Index>(std::max(std::round(1000 * share), 20.0));
    const auto steps = static_cast<Index>(std::round(static_cast<double>(window) / share));
    std::vector<double> limit(draws.count);
    for_each_draw(draws, 40.0 * static_cast<double>(steps), [&](Index draw) {
        RandomStream stream(draws.seed, draw);
        std::vector<double> recent(window);
        double total = 0, largest = -kInfinity;
        for (Index step = 0, oldest = 0; step < steps; ++step) {
            total -= recent[oldest];
            total += recent[oldest] = stream.normal();
            if (++oldest == window) oldest = 0;
            if (step + 1 >= window)
                largest = std::max(largest, two_sided ? std::abs(total) : total);
        }
        limit[draw] = largest / std::sqrt(static_cast<double>(window));
    });
    return limit;
}

}  // namespace outsample

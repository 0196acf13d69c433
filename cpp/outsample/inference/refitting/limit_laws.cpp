#include "outsample/inference/refitting/limit_laws.hpp"

#include "outsample/runtime/batches.hpp"
#include "outsample/runtime/random.hpp"

namespace outsample {
namespace {

constexpr double kSteps = 200;

// With a(s) the scaled estimation error: the integrals of a dW and of a^2 ds from rho to 1.
struct Integrals {
    double cross, square;
};

Integrals fixed_integrals(double ratio, RandomStream& stream) {
    const double error = stream.normal() * std::sqrt(ratio);
    return {error * stream.normal(), error * error};
}

// W(s) / sqrt(s) is a stationary AR(1) in log time, and Ito's formula turns its two ends into
// 2 cross - square exactly.
Integrals recursive_integrals(double ratio, Index steps, RandomStream& stream) {
    const double span = std::log1p(ratio), step = span / static_cast<double>(steps);
    const double keep = std::exp(-step / 2), renew = std::sqrt(-std::expm1(-step));
    const double first = stream.normal();
    double now = first, squares = first * first / 2;
    for (Index i = 0; i < steps; ++i) {
        now = keep * now + renew * stream.normal();
        squares += now * now;
    }
    const double square = (squares - now * now / 2) * step;
    return {(now * now - first * first - span + square) / 2, square};
}

// Time is measured in windows, and the stochastic integral takes Milstein's correction.
Integrals rolling_integrals(double ratio, RandomStream& stream) {
    const double per_window = std::max(std::ceil(kSteps / ratio), 50.0);
    const double step = ratio <= 1 ? ratio / kSteps : 1 / per_window, root = std::sqrt(step);
    const auto steps = static_cast<Index>(std::round(ratio / step));
    std::vector<double> leaving(static_cast<std::size_t>(ratio <= 1 ? kSteps : per_window));
    double error = ratio < 1 ? std::sqrt(1 - ratio) * stream.normal() : 0;
    for (double& shock : leaving) error += shock = root * stream.normal();
    Integrals sums{0, 0};
    for (Index i = 0, oldest = 0; i < steps; ++i) {
        if (i % 65536 == 65535) checkpoint();
        const double shock = root * stream.normal(), next = error + shock - leaving[oldest];
        sums.cross += (error + next) / 2 * shock - step / 2;
        sums.square += (error * error + next * next) / 2 * step;
        leaving[oldest] = shock;
        if (++oldest == std::ssize(leaving)) oldest = 0;
        error = next;
    }
    return sums;
}

}  // namespace

std::vector<double> nested_limit(NestedStatistic statistic, Scheme scheme, double ratio,
                                 Series eigenvalues, const Draws& draws) {
    using enum NestedStatistic;
    const bool ends_suffice = statistic == mse_f || statistic == wald;
    const auto steps =
        static_cast<Index>(ends_suffice ? 1 : std::max(kSteps / 2, 50 * std::log1p(ratio)));
    const double normals = scheme == Scheme::rolling     ? 2 * kSteps + 50 * ratio
                           : scheme == Scheme::recursive ? static_cast<double>(steps) + 2
                                                         : 2;
    std::vector<double> limit(draws.count);
    for_each_draw(draws, 40 * normals * static_cast<double>(eigenvalues.size()), [&](Index draw) {
        RandomStream stream(draws.seed, draw);
        double g1 = 0, g2 = 0, g3 = 0;
        for (const double eigenvalue : eigenvalues) {
            if (statistic == in_sample_f || statistic == robust_wald) {
                limit[draw] += eigenvalue * std::pow(stream.normal(), 2);
                continue;
            }
            const Integrals sums = scheme == Scheme::recursive
                                       ? recursive_integrals(ratio, steps, stream)
                                   : scheme == Scheme::rolling ? rolling_integrals(ratio, stream)
                                                               : fixed_integrals(ratio, stream);
            g1 += eigenvalue * sums.cross;
            g2 += eigenvalue * sums.square;
            g3 += eigenvalue * eigenvalue * sums.square;
        }
        if (ends_suffice) limit[draw] = 2 * g1 - g2;
        if (statistic == enc_f) limit[draw] = g1;
        if (statistic == mse_t) limit[draw] = (g1 - g2 / 2) / std::sqrt(g3);
        if (statistic == enc_t) limit[draw] = g1 / std::sqrt(g3);
    });
    return limit;
}

std::vector<double> icm_bound(const Draws& draws) {
    // Later terms could only matter below about 1.3, where the p-value is above a half.
    constexpr int kTerms = 300;
    std::vector<double> bound(draws.count, 1.0);
    for_each_draw(draws, 40 * kTerms, [&](Index draw) {
        RandomStream stream(draws.seed, draw);
        double total = 0;
        for (int terms = 1; terms <= kTerms; ++terms) {
            total += std::pow(stream.normal(), 2);
            bound[draw] = std::max(bound[draw], total / terms);
        }
    });
    return bound;
}

}  // namespace outsample

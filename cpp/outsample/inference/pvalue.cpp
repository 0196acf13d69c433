#include "outsample/inference/pvalue.hpp"

#include <algorithm>
#include <functional>

namespace outsample {

double simulated_pvalue(double statistic, Series null_distribution) {
    // A geometric mean, so that a few wild draws cannot turn every other one into a tie.
    double exponents = 0, sized = 0;
    for (const double draw :
         null_distribution.first(std::min<std::size_t>(null_distribution.size(), 256))) {
        if (!std::isnormal(draw)) continue;
        exponents += std::ilogb(draw);
        ++sized;
    }
    const double scale = sized > 0 ? std::exp2(exponents / sized) : 0;
    const Index as_extreme =
        std::count_if(null_distribution.begin(), null_distribution.end(),
                      [&](double draw) { return raised_for_ties(draw, scale) >= statistic; });
    return pvalue_from_count(as_extreme, std::ssize(null_distribution));
}

std::array<double, 3> critical_values(Series null_distribution) {
    std::vector<double> draws(null_distribution.begin(), null_distribution.end());
    std::array<double, 3> values;
    auto end = draws.end();
    for (int level = 0; const Index one_in : {10, 20, 100}) {
        const Index rank = (std::ssize(draws) + 1) / one_in;
        if (rank > 0)
            std::nth_element(draws.begin(), draws.begin() + rank - 1, end, std::greater{});
        values[level++] = rank > 0 ? draws[rank - 1] : kInfinity;
        end = draws.begin() + rank;
    }
    return values;
}

}  // namespace outsample

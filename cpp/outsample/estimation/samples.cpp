#include "outsample/estimation/samples.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kDrawsPerCheckpoint = 1 << 20;

template <class Summary>
std::vector<double> of_each_sample(const Samples& samples, Summary summary) {
    std::vector<double> found(samples.cells);
    const Index stride = ceil_div(kDrawsPerCheckpoint, samples.width + 1);
    for (Index cell = 0; cell < samples.cells; ++cell) {
        if (cell % stride == 0) checkpoint();
        const Series draws = samples.of(cell);
        found[cell] = draws.empty() ? kNaN : summary(draws, cell);
    }
    return found;
}

}  // namespace

Series Samples::of(Index cell) const {
    const double* const first = values + cell * width;
    return {first, std::partition_point(first, first + width, [](double x) { return x == x; })};
}

void deal_draws(Series values, Codes cells, Index width, std::span<double> rows) {
    std::fill(rows.begin(), rows.end(), kNaN);
    std::vector<Index> counts(std::ssize(rows) / width), flawed;
    for (Index row = 0; row < std::ssize(values); ++row) {
        if (row % kDrawsPerCheckpoint == 0) checkpoint();
        const Index cell = cells[row], place = counts.at(cell)++;
        if (place >= width) throw std::invalid_argument("A cell has more draws than its row.");
        rows[cell * width + place] = values[row];
        if (std::isnan(values[row])) flawed.push_back(cell);
    }
    for (const Index cell : flawed) {
        std::fill_n(rows.begin() + cell * width, std::exchange(counts[cell], 0), kNaN);
    }
}

std::vector<double> sample_means(const Samples& samples) {
    return of_each_sample(samples, [](Series draws, Index) {
        return std::accumulate(draws.begin(), draws.end(), 0.0) / std::ssize(draws);
    });
}

std::vector<double> sample_quantiles(const Samples& samples, double level) {
    return of_each_sample(samples, [level](Series draws, Index) {
        const Index last = std::ssize(draws) - 1;
        const double place = level * last;
        const auto below = static_cast<Index>(place);
        return std::lerp(draws[below], draws[std::min(below + 1, last)], place - below);
    });
}

// The mean of |x - y| less half that of |x - x'| over distinct pairs is a sum of terms that are
// never negative: a draw's distance from y, times the count of draws that lie beyond it.
std::vector<double> fair_crps(const Samples& samples, Series actual) {
    return of_each_sample(samples, [actual](Series draws, Index cell) {
        const double outcome = actual[cell], count = static_cast<double>(draws.size());
        double total = 0, rank = 0;
        for (const double draw : draws) {
            total += std::max((outcome - draw) * rank, (draw - outcome) * (count - 1 - rank));
            rank += 1;
        }
        return 2 * total / (count * (count - 1));
    });
}

}  // namespace outsample

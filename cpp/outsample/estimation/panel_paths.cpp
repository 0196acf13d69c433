#include "outsample/estimation/panel_paths.hpp"

#include <numeric>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kCellsPerCheckpoint = 1 << 18;

std::vector<std::int32_t> cells_by_date(const CellPlaces& places) {
    std::vector<Index> next = count_codes(places.dates, places.date_count);
    std::exclusive_scan(next.begin(), next.end(), next.begin(), Index{0});
    std::vector<std::int32_t> order(places.dates.size());
    for (Index cell = 0; cell < std::ssize(order); ++cell) {
        if (cell % kCellsPerCheckpoint == 0) checkpoint();
        order[next[places.dates[cell]]++] = static_cast<std::int32_t>(cell);
    }
    return order;
}

struct Tally {
    double sum = 0, count = 0;
};

// Gives each cell the tally of its series' cells that come `distance` or more dates before it in
// this order. Adding up from both ends, and never subtracting, keeps the digits of small values.
void add_earlier(std::span<const std::int32_t> order, Series values, const CellPlaces& places,
                 Index distance, std::span<Tally> tallies) {
    std::vector<Tally> passed(places.series_count);
    for (Index i = 0, behind = 0; i < std::ssize(order); ++i) {
        if (i % kCellsPerCheckpoint == 0) checkpoint();
        const Index cell = order[i];
        for (; std::abs(places.dates[cell] - places.dates[order[behind]]) >= distance; ++behind) {
            Tally& own = passed[places.series[order[behind]]];
            own.sum += values[order[behind]];
            own.count += 1;
        }
        tallies[cell].sum += passed[places.series[cell]].sum;
        tallies[cell].count += passed[places.series[cell]].count;
    }
}

// Sums over one series' errors, which are taken from the first so that a bias costs no digits.
struct ErrorPath {
    void add(double error) {
        if (count++ == 0) first = last = error;
        sum += error - first;
        squares += (error - first) * (error - first);
        changes += (error - last) * (error - last);
        last = error;
    }

    double count = 0, first = 0, last = 0, sum = 0, squares = 0, changes = 0;
    double largest = 0;  // of the values that the errors come from
};

}  // namespace

std::vector<double> means_elsewhere(Series values, const CellPlaces& places, Index distance) {
    std::vector<std::int32_t> order = cells_by_date(places);
    std::vector<Tally> tallies(values.size());
    add_earlier(order, values, places, distance, tallies);
    std::reverse(order.begin(), order.end());
    add_earlier(order, values, places, distance, tallies);
    std::vector<double> means(values.size());
    std::transform(tallies.begin(), tallies.end(), means.begin(),
                   [](Tally own) { return own.count > 0 ? own.sum / own.count : kNaN; });
    return means;
}

Persistence error_persistence(const Table& actual, const Table& forecast,
                              const CellPlaces& places) {
    const bool one_series = places.series.empty();
    const auto order = one_series ? std::vector<std::int32_t>() : cells_by_date(places);
    std::vector<ErrorPath> paths(one_series ? 1 : places.series_count);
    const auto path_of = [&](Index cell) -> ErrorPath& {
        return paths[one_series ? 0 : places.series[cell]];
    };
    for (Index cell = 0; cell < actual.dates; ++cell) {
        double& largest = path_of(cell).largest;
        largest = std::max({largest, std::abs(actual.at(cell, 0)), std::abs(forecast.at(cell, 0))});
    }
    for (Index i = 0; i < actual.dates; ++i) {
        if (i % kCellsPerCheckpoint == kCellsPerCheckpoint - 1) checkpoint();
        const Index cell = one_series ? i : order[i];
        ErrorPath& path = path_of(cell);
        const double unit = path.largest > 0 ? path.largest : 1;
        path.add(actual.at(cell, 0) / unit - forecast.at(cell, 0) / unit);
    }

    const double rounding = std::max(actual.rounding(), forecast.rounding());
    Persistence total{0, 0};
    double varying = 0;
    for (const ErrorPath& path : paths) {
        if (path.count < 2) continue;
        const double mean = path.sum / path.count, degrees = path.count - 1;
        const double variance = (path.squares - path.sum * mean) / degrees;
        if (variance <= rounding * rounding) continue;
        const double square = variance * degrees / path.count + std::pow(path.first + mean, 2);
        total.about_mean += 1 - path.changes / degrees / (2 * variance);
        total.about_zero += 1 - path.changes / degrees / (2 * square);
        varying += 1;
    }
    return varying > 0 ? Persistence{total.about_mean / varying, total.about_zero / varying}
                       : total;
}

}  // namespace outsample

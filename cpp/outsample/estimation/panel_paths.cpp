#include "outsample/estimation/panel_paths.hpp"

#include <numeric>

#include "outsample/runtime/parallel.hpp"
#include "outsample/runtime/reductions.hpp"

namespace outsample {
namespace {

constexpr Index kCellsPerCheckpoint = 1 << 18;

using Order = std::vector<std::int32_t>;

// Sorts the cells by their codes, and keeps the order of those that share one.
Order sorted_by(Codes codes, Index groups, const Order& cells) {
    std::vector<Index> next = count_codes(codes, groups);
    std::exclusive_scan(next.begin(), next.end(), next.begin(), Index{0});
    Order order(cells.size());
    for (Index i = 0; i < std::ssize(cells); ++i) {
        if (i % kCellsPerCheckpoint == 0) checkpoint();
        order[next[codes[cells[i]]]++] = cells[i];
    }
    return order;
}

Order cells_by_date(const CellPlaces& places) {
    Order cells(places.dates.size());
    std::iota(cells.begin(), cells.end(), 0);
    return sorted_by(places.dates, places.date_count, cells);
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

// There is none unless the errors vary.
std::optional<Persistence> persistence_of(const VectorView& actual, const VectorView& forecast,
                                          double rounding) {
    const Index count = actual.size(), pairs = count - 1;
    if (pairs < 1) return std::nullopt;
    const double size = std::max(extremes_of(actual).size(), extremes_of(forecast).size());
    const double scale = 1 / unit_near(std::max(size, std::numeric_limits<double>::min()));
    Vector errors = actual * scale - forecast * scale;
    const double mean = mean_of(errors);
    errors.array() -= mean;
    const double squares = squares_of(errors), noise = rounding * (size * scale);
    if (squares <= noise * noise * pairs) return std::nullopt;
    const double changes = squares_of(errors.tail(pairs) - errors.head(pairs));
    return Persistence{1 - changes / (2 * squares),
                       1 - changes / pairs / (2 * (squares / count + mean * mean))};
}

Vector in_order(const Table& column, const Order& order) {
    Vector values(column.dates);
    for (Index i = 0; i < column.dates; ++i) values[i] = column.at(order[i], 0);
    return values;
}

// The series have these lengths, and lie end to end.
Persistence mean_persistence(const Vector& outcomes, const Vector& made,
                             std::span<const Index> lengths, double rounding) {
    Persistence total{0, 0};
    double varying = 0;
    for (Index first = 0; const Index length : lengths) {
        if (first / kCellsPerCheckpoint != (first + length) / kCellsPerCheckpoint) checkpoint();
        const auto own =
            persistence_of(outcomes.segment(first, length), made.segment(first, length), rounding);
        first += length;
        if (!own) continue;
        total.about_mean += own->about_mean;
        total.about_zero += own->about_zero;
        varying += 1;
    }
    return varying > 0 ? Persistence{total.about_mean / varying, total.about_zero / varying}
                       : total;
}

}  // namespace

std::vector<double> means_elsewhere(Series values, const CellPlaces& places, Index distance) {
    Order order = cells_by_date(places);
    std::vector<Tally> tallies(values.size());
    add_earlier(order, values, places, distance, tallies);
    std::reverse(order.begin(), order.end());
    add_earlier(order, values, places, distance, tallies);
    std::vector<double> means(values.size());
    std::transform(tallies.begin(), tallies.end(), means.begin(),
                   [](Tally own) { return own.count > 0 ? own.sum / own.count : kNaN; });
    return means;
}

Persistence error_persistence(const Table& actual, const Table& forecast) {
    const double rounding = std::max(actual.rounding(), forecast.rounding());
    return persistence_of(column_of(actual), column_of(forecast), rounding)
        .value_or(Persistence{0, 0});
}

std::vector<Persistence> panel_persistence(const Table& actual, std::span<const Table> forecasts,
                                           const CellPlaces& places) {
    const Order order = sorted_by(places.series, places.series_count, cells_by_date(places));
    const std::vector<Index> lengths = count_codes(places.series, places.series_count);
    const Vector outcomes = in_order(actual, order);
    std::vector<Persistence> found;
    for (const Table& forecast : forecasts) {
        checkpoint();
        const double rounding = std::max(actual.rounding(), forecast.rounding());
        found.push_back(mean_persistence(outcomes, in_order(forecast, order), lengths, rounding));
    }
    return found;
}

}  // namespace outsample

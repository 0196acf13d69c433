#include "outsample/variance/block_length.hpp"

#include <algorithm>
#include <tuple>

#include "outsample/runtime/parallel.hpp"
#include "outsample/runtime/reductions.hpp"
#include "outsample/variance/hac.hpp"

namespace outsample {
namespace {

constexpr Index kMostColumns = 64;
constexpr Index kQuietRun = 5;  // the papers' K_N

double politis_white(const Vector& centred, Bootstrap bootstrap) {
    const auto dates = static_cast<double>(centred.size());
    const Index most_lags = static_cast<Index>(std::ceil(std::sqrt(dates))) + kQuietRun;
    std::vector<double> products;
    const auto product = [&](Index lag) {
        while (std::ssize(products) <= lag) {
            if (centred.size() > 10000) checkpoint();
            products.push_back(lagged_product(centred, std::ssize(products)));
        }
        return products[lag];
    };
    // The lag window ends at twice the first lag of a run of insignificant autocorrelations.
    const double critical = 2 * std::sqrt(std::log10(dates) / dates) * product(0);
    Index window = most_lags;
    for (Index lag = 1, quiet = 0; lag < most_lags; ++lag) {
        quiet = std::abs(product(lag)) < critical ? quiet + 1 : 0;
        if (quiet < kQuietRun) continue;
        window = std::min(2 * (lag - kQuietRun + 1), most_lags);
        break;
    }
    double level = product(0), slope = 0;
    for (Index lag = 1; lag < window; ++lag) {
        const double flat_top =
            std::min(1.0, 2 * (1 - static_cast<double>(lag) / static_cast<double>(window)));
        level += 2 * flat_top * product(lag);
        slope += 2 * flat_top * product(lag) * static_cast<double>(lag);
    }
    const double constant = bootstrap == Bootstrap::stationary ? 1.0 : 1.5;
    const double length = std::cbrt(constant * dates * std::pow(slope / level, 2));
    const double longest = std::ceil(std::min(3 * std::sqrt(dates), dates / 3));
    return length >= 1 ? std::min(length, longest) : 1;
}

}  // namespace

std::vector<RankedModel> ranked_models(const Differentials& differentials, int workers) {
    const Table& table = differentials.table;
    std::vector<RankedModel> ranked(table.models);
    const int threads = threads_for(workers, 3.0 * static_cast<double>(table.dates * table.models));
    const Index ranges = std::min<Index>(threads, ceil_div(table.models, kPanelWidth));
    parallel_for(ranges, threads, [&](Index range, int) {
        Panel panel(differentials, {Bootstrap::stationary, table.dates, 2.0});
        for_each_panel(table.models * range / ranges, table.models * (range + 1) / ranges,
                       [&](Index first, std::span<const Index> columns) {
                           checkpoint();
                           panel.load(columns);
                           for (int slot = 0; slot < panel.width; ++slot) {
                               const Summary& summary = panel.summaries[slot];
                               ranked[first + slot] = {
                                   summary.mean, summary.deviation * summary.unit, first + slot};
                           }
                       });
    });
    std::erase_if(ranked, [](const RankedModel& model) { return model.spread == 0; });
    std::sort(ranked.begin(), ranked.end(), [](const RankedModel& a, const RankedModel& b) {
        return std::tie(a.mean, a.spread, a.model) < std::tie(b.mean, b.spread, b.model);
    });
    return ranked;
}

std::vector<RankedModel> typical_models(std::span<const RankedModel> ranked) {
    const Index count = std::min(kMostColumns, std::ssize(ranked));
    std::vector<RankedModel> typical(count);
    for (Index i = 0; i < count; ++i)
        typical[i] = ranked[(2 * i + 1) * std::ssize(ranked) / (2 * count)];
    return typical;
}

Index distinct_rivals(const Differentials& differentials, Index most) {
    const Table& table = differentials.table;
    const auto benchmark = as_vector(differentials.benchmark);
    const double rounding =
        (table.single_precision ? 2 * kSingleRounding : 1e-13) * extremes_of(benchmark).size();
    std::vector<Vector> seen;
    Vector differential(table.dates);
    for (Index model = 0; model < table.models && std::ssize(seen) < most; ++model) {
        if (model % kPanelWidth == 0) checkpoint();
        table.copy_column(model, differential.data());
        differential -= benchmark;
        const Extremes range = extremes_of(differential);
        if (range.most - range.least > rounding && std::ranges::count(seen, differential) == 0)
            seen.push_back(differential);
    }
    return std::ssize(seen);
}

double optimal_block_length(const Differentials& differentials, std::span<const RankedModel> models,
                            Bootstrap bootstrap, int workers) {
    if (models.empty()) return 1;
    const Table& table = differentials.table;
    const Index count = std::ssize(models);
    const int threads = threads_for(workers, 30.0 * static_cast<double>(table.dates * count));
    std::vector<double> lengths(count);
    parallel_for(count, threads, [&](Index i, int) {
        const RankedModel& chosen = models[i];
        const std::vector<double> column = table.column(chosen.model);
        const Vector differential =
            differentials.sign * (as_vector(differentials.benchmark) - as_vector(column));
        lengths[i] = politis_white((differential.array() - chosen.mean) / unit_near(chosen.spread),
                                   bootstrap);
    });
    std::sort(lengths.begin(), lengths.end());
    return (lengths[(count - 1) / 2] + lengths[count / 2]) / 2;
}

double optimal_block_length(const Differentials& differentials, Bootstrap bootstrap, int workers) {
    const auto typical = typical_models(ranked_models(differentials, workers));
    return optimal_block_length(differentials, typical, bootstrap, workers);
}

double optimal_block_length(const Matrix& columns, Bootstrap bootstrap) {
    const std::vector<double> zero(columns.rows());
    return optimal_block_length({table_of(columns), zero, -1}, bootstrap, 1);
}

}  // namespace outsample

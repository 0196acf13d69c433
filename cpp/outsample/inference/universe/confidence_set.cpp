#include "outsample/inference/universe/confidence_set.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "outsample/inference/universe/elimination.hpp"

namespace outsample {
namespace {

constexpr double kPreparingShare = 0.1;

Elimination eliminate(const MeanErrors& data, Rotation* rotation, double sign,
                      const SetOptions& options, const Draws& draws) {
    std::vector<Index> ranked(data.means.size());
    std::iota(ranked.begin(), ranked.end(), 0);
    std::sort(ranked.begin(), ranked.end(), [&](Index a, Index b) {
        return std::tie(data.means[a], data.standard_errors[a], a) <
               std::tie(data.means[b], data.standard_errors[b], b);
    });
    if (rotation && options.fewest_normals) rotation->keep_spanned_directions(ranked);
    const double rest = 1 - kPreparingShare;
    Elimination out = options.statistic == SetStatistic::range
                          ? eliminate_by_range(data, rotation, ranked, options.screen, draws, rest)
                          : eliminate_by_max(data, rotation, ranked, draws, rest);
    std::partial_sum(out.pvalues.begin(), out.pvalues.end(), out.pvalues.begin(),
                     [](double a, double b) { return std::max(a, b); });
    for (const double mean : data.means) out.means.push_back(sign * mean * data.unit);
    if (rotation) {
        for (double& draw : out.null_distribution) draw = rotation->as_t_ratio(draw);
    }
    return out;
}

}  // namespace

Elimination model_confidence_set(const Table& table, double sign, const SetOptions& options,
                                 const Draws& draws) {
    if (const BlockScheme* scheme = std::get_if<BlockScheme>(&options.method)) {
        const MeanErrors data = resampled_means(table, sign, *scheme, draws, kPreparingShare);
        return eliminate(data, nullptr, sign, options, draws);
    }
    Rotation rotation(table, sign, std::get<Index>(options.method), draws.workers, kPreparingShare);
    return eliminate(rotation.data, &rotation, sign, options, draws);
}

}  // namespace outsample

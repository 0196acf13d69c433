#include "outsample/inference/universe/confidence_set.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "outsample/inference/pvalue.hpp"
#include "outsample/inference/universe/distances.hpp"
#include "outsample/resampling/means.hpp"
#include "outsample/runtime/matrix.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kBlock = 8;    // models that share each pass over four rivals
constexpr Index kTile = 64;    // vectors of resamples that keep those rivals in the first cache
constexpr Index kWave = 256;   // models whose maxima are held at once
constexpr Index kGroup = 128;  // survivors to a task of the max statistic
constexpr double kResamplingShare = 0.1;

// A gap between mean losses and its variance, either of which may be zero to rounding.
struct Contrast {
    Contrast(double gap, double variance, double mean_size, double error_size) {
        const double noise = 1e-12 * error_size + 1e-15 * mean_size;
        weight = variance > noise * noise ? 1 / std::sqrt(variance) : 0;
        if (weight > 0)
            ratio = gap * weight;
        else
            ratio = std::abs(gap) > kDoubleRounding * (mean_size + error_size)
                        ? std::copysign(kInfinity, gap)
                        : 0;
    }
    double weight, ratio;
};

// Compares the models ranked [first, last) with each one ranked before them. It raises each model's
// score to its largest t-ratio, or else its row of `maxima` to the largest resampled ones.
void compare_with_better(const ResampledMeans& data, std::span<const Index> ranked, Index first,
                         Index last, double* scores, Lanes* maxima) {
    const DistanceKernels& kernels = distance_kernels();
    for (Index leader = 0; leader + 1 < last; leader += kRivals) {
        if (leader % 64 == 0 || data.stride > 10000) checkpoint();
        Rivals rivals;
        for (int j = 0; j < kRivals; ++j)
            rivals[j] = data.of(ranked[std::min(leader + j, last - 1)]);
        double cells[kBlock][kRivals] = {};
        const auto for_each_tile = [&](auto visit) {
            for (Index begin = 0; begin < data.stride; begin += kTile) {
                for (Index i = first; i < last; ++i)
                    visit(i, begin, std::min(begin + kTile, data.stride));
            }
        };
        for_each_tile([&](Index i, Index begin, Index end) {
            kernels.add_distances(data.of(ranked[i]), rivals, begin, end, cells[i - first]);
        });
        for (Index i = first; i < last; ++i) {
            for (Index j = leader; j < leader + kRivals; ++j) {
                double& cell = cells[i - first][j - leader];
                const Index a = ranked[i], b = ranked[std::min(i, j)];
                const Contrast contrast(data.means[a] - data.means[b],
                                        j < i ? cell / static_cast<double>(data.resamples) : 0,
                                        std::abs(data.means[a]) + std::abs(data.means[b]),
                                        data.standard_errors[a] + data.standard_errors[b]);
                cell = contrast.weight;
                if (scores) scores[a] = std::max(scores[a], contrast.ratio);
            }
        }
        if (!maxima) continue;
        for_each_tile([&](Index i, Index begin, Index end) {
            kernels.raise_maxima(data.of(ranked[i]), rivals, begin, end, cells[i - first],
                                 maxima + (i - first) * data.stride);
        });
    }
}

// A model's worst t-ratio is against a rival that outlasts it, since standard errors obey the
// triangle inequality. So one pass over the pairs gives the order of elimination, and a second
// rebuilds the set from its best model up while each resample keeps a running maximum.
void eliminate_by_range(const ResampledMeans& data, std::vector<Index> ranked, int workers,
                        Elimination& out) {
    const Index models = std::ssize(ranked);
    const double pairs = 0.5 * static_cast<double>(models) * static_cast<double>(models);
    const int threads =
        threads_for(workers, std::min(pairs, 1.0 * kWave * static_cast<double>(models)) *
                                 static_cast<double>(data.stride));
    const auto compare = [&](Index begin, Index end, double* scores, Lanes* maxima) {
        const Index blocks = ceil_div(end - begin, kBlock);
        parallel_for(blocks, threads, [&](Index task, int) {
            const Index first = begin + (blocks - 1 - task) * kBlock,
                        last = std::min(first + kBlock, end);
            compare_with_better(data, ranked, first, last, scores,
                                maxima ? maxima + (first - begin) * data.stride : nullptr);
            checkpoint((1 - kResamplingShare) * (maxima ? 0.75 : 0.25) *
                       static_cast<double>((last - first) * first) / pairs);
        });
    };
    std::vector<double> scores(models);
    compare(0, models, scores.data(), nullptr);
    std::stable_sort(ranked.begin(), ranked.end(),
                     [&](Index a, Index b) { return scores[a] < scores[b]; });

    out.null_distribution.assign(data.resamples, 0);
    std::vector<Lanes> maxima;
    for (Index begin = 0; begin < models; begin += kWave) {
        const Index end = std::min(begin + kWave, models);
        maxima.assign((end - begin) * data.stride, Lanes{});
        compare(begin, end, nullptr, maxima.data());
        for (Index i = begin; i < end; ++i) {
            checkpoint();
            Eigen::Map<Vector> running(out.null_distribution.data(), data.resamples);
            running =
                running.cwiseMax(flattened(&maxima[(i - begin) * data.stride], data.resamples));
            out.pvalues.push_back(simulated_pvalue(scores[ranked[i]], out.null_distribution));
        }
    }
    out.statistic = scores[ranked.back()];
    out.order.assign(ranked.rbegin(), ranked.rend());
    std::reverse(out.pvalues.begin(), out.pvalues.end());
}

void eliminate_by_max(const ResampledMeans& data, std::vector<Index> survivors, int workers,
                      Elimination& out) {
    const auto row = [&](Index model) { return flattened(data.of(model), data.resamples); };
    const auto models = static_cast<double>(survivors.size());
    std::vector<double> ratios(survivors.size());
    Matrix partial(data.resamples, ceil_div(std::ssize(survivors), kGroup));
    while (!survivors.empty()) {
        const Index count = std::ssize(survivors), groups = ceil_div(count, kGroup);
        const auto size = static_cast<double>(count);
        const auto for_each_survivor = [&](double start, auto visit) {
            parallel_for(groups, threads_for(workers, size * static_cast<double>(data.resamples)),
                         [&](Index group, int) {
                             partial.col(group).setConstant(start);
                             for (Index i = group * kGroup;
                                  i < std::min(count, (group + 1) * kGroup); ++i) {
                                 if (data.resamples > 100000) checkpoint();
                                 visit(survivors[i], partial.col(group));
                             }
                         });
        };
        // The average is rebuilt each time: taking a wild model out of a sum would leave its noise.
        for_each_survivor(0, [&](Index model, auto total) { total += row(model); });
        const Vector centre = partial.leftCols(groups).rowwise().sum() / size;
        double mean = 0, error = 0;
        for (const Index model : survivors) {
            mean += (data.means[model] - data.means[survivors[0]]) / size;
            error += data.standard_errors[model] / size;
        }
        mean += data.means[survivors[0]];
        for_each_survivor(-kInfinity, [&](Index model, auto maxima) {
            const Contrast contrast(
                data.means[model] - mean,
                (row(model) - centre).squaredNorm() / static_cast<double>(data.resamples),
                std::abs(data.means[model]) + std::abs(mean), data.standard_errors[model] + error);
            ratios[model] = contrast.ratio;
            maxima = maxima.cwiseMax((row(model) - centre) * contrast.weight);
        });
        const Vector null_distribution = partial.leftCols(groups).rowwise().maxCoeff();
        // Of tied models the worst goes, and its copies with it.
        Index worst = survivors[0];
        for (const Index model : survivors) worst = ratios[model] >= ratios[worst] ? model : worst;
        if (out.order.empty()) {
            out.statistic = ratios[worst];
            out.null_distribution.assign(null_distribution.begin(), null_distribution.end());
        }
        const double pvalue = simulated_pvalue(ratios[worst], as_series(null_distribution));
        const auto leaving =
            std::stable_partition(survivors.begin(), survivors.end(), [&](Index model) {
                return ratios[model] != ratios[worst] ||
                       (ratios[worst] > 0 && data.means[model] != data.means[worst]);
            });
        out.order.insert(out.order.end(), leaving, survivors.end());
        out.pvalues.resize(out.order.size(), leaving == survivors.begin() ? 1 : pvalue);
        survivors.erase(leaving, survivors.end());
        checkpoint((1 - kResamplingShare) * 2 * size / (models * models));
    }
}

}  // namespace

Elimination model_confidence_set(const Table& table, double sign, const BlockScheme& scheme,
                                 SetStatistic statistic, const Draws& draws) {
    const ResampledMeans data(table, sign, scheme, draws, kResamplingShare);
    std::vector<Index> ranked(table.models);
    std::iota(ranked.begin(), ranked.end(), 0);
    std::sort(ranked.begin(), ranked.end(), [&](Index a, Index b) {
        return std::tie(data.means[a], data.standard_errors[a], a) <
               std::tie(data.means[b], data.standard_errors[b], b);
    });
    Elimination out;
    (statistic == SetStatistic::range ? eliminate_by_range : eliminate_by_max)(data, ranked,
                                                                               draws.workers, out);
    std::partial_sum(out.pvalues.begin(), out.pvalues.end(), out.pvalues.begin(),
                     [](double a, double b) { return std::max(a, b); });
    for (const double mean : data.means) out.means.push_back(sign * mean * data.unit);
    return out;
}

}  // namespace outsample

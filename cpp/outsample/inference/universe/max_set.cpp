// The confidence set that tests each survivor against the survivors' average.
#include <algorithm>
#include <optional>

#include "outsample/inference/pvalue.hpp"
#include "outsample/inference/universe/distances.hpp"
#include "outsample/inference/universe/elimination.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kGroup = 128;  // survivors to a task

// Calls visit(group, position) for each of `count` survivors, with work on `rows`.
template <class Visit>
void for_each_survivor(Index count, const ModelRows& rows, int workers, Visit visit) {
    const int threads = threads_for(workers, static_cast<double>(count * rows.length));
    parallel_for(ceil_div(count, kGroup), threads, [&](Index group, int) {
        for (Index i = group * kGroup; i < std::min(count, (group + 1) * kGroup); ++i) {
            if (rows.length > 100000) checkpoint();
            visit(group, i);
        }
    });
}

// Merges each survivor into its group's row by merge(row, position), and those rows by `join`
// into the first.
template <class Merge, class Join>
ModelRows merged(Index count, const ModelRows& rows, int workers, double start, Merge merge,
                 Join join) {
    ModelRows groups(ceil_div(count, kGroup), rows.length);
    for_each_survivor(count, rows, workers, [&](Index group, Index i) {
        if (i % kGroup == 0) std::fill_n(groups.values(group), rows.length, start);
        merge(groups.values(group), i);
    });
    double* all = groups.values(0);
    for (Index group = 1; group < groups.models; ++group)
        std::transform(all, all + rows.length, groups.values(group), all, join);
    return groups;
}

// The average is rebuilt each time: taking a wild model out of a sum would leave its noise.
ModelRows average(const ModelRows& rows, const std::vector<Index>& survivors, int workers) {
    const auto add = [&](double* total, Index i) {
        std::transform(total, total + rows.length, rows.values(survivors[i]), total, std::plus{});
    };
    ModelRows centre = merged(std::ssize(survivors), rows, workers, 0, add, std::plus{});
    for (Index k = 0; k < rows.length; ++k)
        centre.values(0)[k] /= static_cast<double>(survivors.size());
    return centre;
}

// Each survivor against the average, whose row of `rows` is the first of `centre`.
std::vector<Contrast> contrasts_with(const ModelRows& centre, const ModelRows& rows,
                                     const MeanErrors& data, const std::vector<Index>& survivors,
                                     int workers) {
    const auto size = static_cast<double>(survivors.size());
    double mean = 0, error = 0;
    for (const Index model : survivors) {
        mean += (data.means[model] - data.means[survivors[0]]) / size;
        error += data.standard_errors[model] / size;
    }
    mean += data.means[survivors[0]];
    std::vector<Contrast> contrasts(survivors.size(), Contrast(0, 0, 0, 0));
    for_each_survivor(std::ssize(survivors), rows, workers, [&](Index, Index i) {
        const Index model = survivors[i];
        const double squares =
            distance_kernels().squared_distance(rows.of(model), centre.of(0), rows.stride);
        contrasts[i] = Contrast(
            data.means[model] - mean, squares / static_cast<double>(rows.length),
            std::abs(data.means[model]) + std::abs(mean), data.standard_errors[model] + error);
    });
    return contrasts;
}

// The model that looks worst tends to be the one whose sample hides most of its skewness, so each
// is taken to be at least as skewed as the survivors' lower quartile.
std::vector<Contrast> cosine_contrasts(const Rotation& rotation,
                                       const std::vector<Index>& survivors, int workers) {
    const ModelRows &errors = rotation.data.errors, &stretches = rotation.stretches;
    std::vector<Contrast> contrasts = contrasts_with(average(errors, survivors, workers), errors,
                                                     rotation.data, survivors, workers);
    const ModelRows centre = average(stretches, survivors, workers);
    std::vector<double> skewness(survivors.size());
    for_each_survivor(std::ssize(survivors), stretches, workers, [&](Index, Index i) {
        skewness[i] = distance_kernels().skewness(stretches.of(survivors[i]), centre.of(0),
                                                  stretches.stride, contrasts[i].weight);
    });
    std::vector<double> sorted = skewness;
    const auto quartile = sorted.begin() + ceil_div(std::ssize(sorted) - 1, 4);
    std::nth_element(sorted.begin(), quartile, sorted.end());
    for (std::size_t i = 0; i < contrasts.size(); ++i) {
        contrasts[i].ratio =
            allowing_for_skewness(contrasts[i].ratio, std::min(skewness[i], *quartile));
    }
    return contrasts;
}

std::vector<double> largest_draws(const ModelRows& centre, const ModelRows& rows,
                                  const std::vector<Contrast>& contrasts,
                                  const std::vector<Index>& survivors, int workers) {
    const auto larger = [](double a, double b) { return std::max(a, b); };
    const auto raise = [&](double* maxima, Index i) {
        const double *own = rows.values(survivors[i]), *mean = centre.values(0);
        const double weight = contrasts[i].weight;
        for (Index k = 0; k < rows.length; ++k)
            maxima[k] = larger(maxima[k], (own[k] - mean[k]) * weight);
    };
    const ModelRows maxima =
        merged(std::ssize(survivors), rows, workers, -kInfinity, raise, larger);
    return {maxima.values(0), maxima.values(0) + rows.length};
}

}  // namespace

Elimination eliminate_by_max(const MeanErrors& data, const Rotation* rotation,
                             std::vector<Index> survivors, const Draws& draws, double progress) {
    std::optional<ModelRows> turned;
    if (rotation) turned = rotation->draw(draws, 0, draws.count, 0);
    const ModelRows& rows = rotation ? *turned : data.errors;
    const auto models = static_cast<double>(survivors.size());
    const int workers = draws.workers;
    std::vector<double> ratios(survivors.size());
    Elimination out;
    while (!survivors.empty()) {
        const auto size = static_cast<double>(survivors.size());
        const ModelRows centre = average(rows, survivors, workers);
        std::vector<Contrast> contrasts =
            rotation ? contrasts_with(average(rotation->vectors, survivors, workers),
                                      rotation->vectors, data, survivors, workers)
                     : contrasts_with(centre, rows, data, survivors, workers);
        const std::vector<double> null_distribution =
            largest_draws(centre, rows, contrasts, survivors, workers);
        if (rotation) contrasts = cosine_contrasts(*rotation, survivors, workers);
        for (std::size_t i = 0; i < survivors.size(); ++i)
            ratios[survivors[i]] = contrasts[i].ratio;

        // Of tied models the worst goes, and its copies with it.
        Index worst = survivors[0];
        for (const Index model : survivors) worst = ratios[model] >= ratios[worst] ? model : worst;
        if (out.order.empty()) {
            out.statistic = ratios[worst];
            out.null_distribution = null_distribution;
        }
        const double pvalue = simulated_pvalue(
            rotation ? rotation->as_draw(ratios[worst]) : ratios[worst], null_distribution);
        const auto leaving =
            std::stable_partition(survivors.begin(), survivors.end(), [&](Index model) {
                return ratios[model] != ratios[worst] ||
                       (ratios[worst] > 0 && data.means[model] != data.means[worst]);
            });
        out.order.insert(out.order.end(), leaving, survivors.end());
        out.pvalues.resize(out.order.size(), leaving == survivors.begin() ? 1 : pvalue);
        survivors.erase(leaving, survivors.end());
        checkpoint(progress * 2 * size / (models * models));
    }
    return out;
}

}  // namespace outsample

#include "outsample/inference/refitting/nested.hpp"

#include <numeric>
#include <stdexcept>

#include "outsample/estimation/path.hpp"
#include "outsample/inference/pvalue.hpp"
#include "outsample/inference/step_down.hpp"
#include "outsample/runtime/batches.hpp"
#include "outsample/runtime/linear_algebra.hpp"

namespace outsample {
namespace {

// One regression with the columns of all the models, and each larger model's choice of them.
struct Universe {
    Regression regression;
    std::vector<std::vector<int>> columns;  // empty for a model that adds nothing
};

Universe gather_models(const Design& design) {
    const Model& benchmark = design.models[0];
    std::vector<int> all_extras;
    std::vector<std::vector<int>> columns;
    for (const Model& model : std::span(design.models).subspan(1)) {
        Regression own(design, benchmark, extra_terms(model, benchmark));
        own.drop_redundant(own.columns());
        std::vector<int>& chosen = columns.emplace_back();
        if (own.columns() == own.own_columns) continue;
        chosen.resize(own.own_columns);
        std::iota(chosen.begin(), chosen.end(), 0);
        for (const int term : std::span(own.terms).subspan(own.own_columns)) {
            const auto place =
                std::find(all_extras.begin(), all_extras.end(), term) - all_extras.begin();
            if (place == std::ssize(all_extras)) all_extras.push_back(term);
            chosen.push_back(own.own_columns + static_cast<int>(place));
        }
    }
    Regression regression(design, benchmark, all_extras);
    regression.drop_redundant(regression.own_columns);
    for (std::vector<int>& chosen : columns) {
        if (!chosen.empty()) chosen.push_back(regression.columns());
    }
    return {std::move(regression), std::move(columns)};
}

void bootstrap(const Design& design, const Universe& universe, const NullSampler& sampler,
               const NestedForm& form, const RowMatrix& scores, const Draws& draws,
               NestedOutcome& out) {
    struct Workspace {
        NullSampler::Workspace drawn;
        NestedStatistics statistics;
    };
    double cycles = 30.0 * universe.regression.columns();
    for (const auto& columns : universe.columns)
        cycles += 4.0 * static_cast<double>(columns.size() * columns.size());
    StepDown steps(draws.count);
    const auto make = [&] {
        return Workspace{{}, {form, design.schedule, universe.regression.own_columns}};
    };
    for_each_batch(draws, kLanes, cycles * static_cast<double>(design.schedule.rows), make,
                   [&](Workspace& work, Index first) {
                       sampler.draw(draws.seed, first, work.drawn);
                       for (std::size_t model = 0; model < universe.columns.size(); ++model) {
                           if (model % 16 == 15 || design.schedule.rows > 10000) checkpoint();
                           if (universe.columns[model].empty()) continue;
                           const Lanes values = work.statistics.compute(
                               work.drawn.sample, universe.columns[model], scores);
                           for (int lane = 0; lane < lanes_in_use(draws, first); ++lane) {
                               steps.add(first + lane, out.statistics[model], values.lane[lane], 1);
                           }
                       }
                   });
    out.pvalues = steps.pvalues(out.statistics);
    out.null_distribution = std::move(steps.maxima);
    out.block_length = sampler.block_length();
    out.var_lags = sampler.var_lags();
}

}  // namespace

NestedOutcome nested_test(const Design& design, const NestedForm& form, NestedMethod method,
                          Index block_length, const Draws& draws) {
    Universe universe = gather_models(design);
    const Regression& regression = universe.regression;
    NestedOutcome out;
    out.statistics.assign(universe.columns.size(), kNaN);
    out.pvalues.assign(universe.columns.size(), 1);
    if (regression.columns() == regression.own_columns) return out;

    const Vector errors = residuals(regression.x, regression.y);
    if (fits_exactly(errors, regression)) {
        throw std::invalid_argument(
            "Taken together, these models' predictors fit the target exactly, so no errors are "
            "left to "
            "resample. Remove the predictor that gives the target away, or use fewer predictors "
            "than rows.");
    }
    LaneSample sample;
    sample.reshape(regression.rows(), regression.columns());
    for (int lane = 0; lane < kLanes; ++lane) sample.set(lane, regression);
    NestedStatistics statistics(form, design.schedule, regression.own_columns);
    double largest = -kInfinity;
    for (std::size_t model = 0; model < universe.columns.size(); ++model) {
        checkpoint();
        if (universe.columns[model].empty()) continue;
        out.statistics[model] = statistics.compute(sample, universe.columns[model], {}).lane[0];
        if (std::isnan(out.statistics[model])) throw std::invalid_argument(kVarianceNotPositive);
        // Predictors that were redundant in every fit leave exactly the benchmark's forecasts.
        if (out.statistics[model] == 0) {
            out.statistics[model] = kNaN;
            universe.columns[model].clear();
            continue;
        }
        if (out.statistics[model] >= largest) out.bandwidths = statistics.bandwidths();
        largest = std::max(largest, out.statistics[model]);
    }

    if (std::all_of(out.statistics.begin(), out.statistics.end(),
                    [](double x) { return std::isnan(x); }))
        return out;

    if (method == NestedMethod::asymptotic || method == NestedMethod::asymptotic_iid) {
        Vector eigenvalues = Vector::Ones(regression.columns() - regression.own_columns);
        if (method == NestedMethod::asymptotic)
            eigenvalues = statistics.eigenvalues(sample, universe.columns[0]).cwiseMax(0.0);
        if (!(eigenvalues.sum() > 0)) throw std::invalid_argument(kVarianceNotPositive);
        out.bandwidths = statistics.bandwidths();
        out.eigenvalues.assign(eigenvalues.begin(), eigenvalues.end());
        out.null_distribution = nested_limit(form.statistic, design.schedule.scheme,
                                             design.schedule.ratio(), out.eigenvalues, draws);
        out.pvalues[0] = simulated_pvalue(out.statistics[0], out.null_distribution);
        return out;
    }
    RowMatrix scores;
    if (method == NestedMethod::hybrid) {
        scores = mean_scores(regression, coefficient_path(regression, design.schedule),
                             regression.columns());
    }
    bootstrap(design, universe, NullSampler(design, regression, errors, method, block_length), form,
              scores, draws, out);
    return out;
}

}  // namespace outsample

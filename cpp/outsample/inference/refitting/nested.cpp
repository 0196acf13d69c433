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

// One regression with the columns of all the models, and each rival's choice of them.
struct Universe {
    Regression regression;
    std::vector<Rival> rivals;  // empty for one that adds nothing
};

Universe gather_models(const Design& design, const std::vector<Blend>& blends) {
    const Model& benchmark = design.models[0];
    std::vector<int> all_extras;
    std::vector<std::vector<int>> columns;
    for (const Model& model : design.models) {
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
    std::vector<Rival> rivals;
    for (const Blend& blend : blends) {
        Rival& rival = rivals.emplace_back();
        for (const auto& [model, weight] : blend) {
            if (columns.at(model).empty()) continue;
            rival.push_back({columns[model], weight});
            rival.back().columns.push_back(regression.columns());
        }
    }
    return {std::move(regression), std::move(rivals)};
}

void use_limit_law(const NestedForm& form, const Schedule& schedule, const Vector& eigenvalues,
                   const Draws& draws, NestedOutcome& out) {
    out.eigenvalues.assign(eigenvalues.begin(), eigenvalues.end());
    out.null_distribution =
        nested_limit(form.statistic, schedule.scheme, schedule.ratio(), out.eigenvalues, draws);
    out.pvalues[0] = simulated_pvalue(out.statistics[0], out.null_distribution);
}

// What the hybrid's refits give back, at each origin. Doko Tchatoka and Haque's (3.5) takes the
// sample's whole score, which is more than their blocks keep. The excess only lowers a gain out of
// sample, but an in-sample gain is a square, and would grow as large as the sample's own.
RowMatrix hybrid_scores(const Regression& regression, const Schedule& schedule,
                        const NullSampler& sampler, const NestedForm& form) {
    if (form.in_sample()) return sampler.expected_scores();
    return mean_scores(regression, coefficient_path(regression, schedule), regression.columns());
}

void bootstrap(const Design& design, const Universe& universe, const NullSampler& sampler,
               const NestedForm& form, const RowMatrix& scores, const Draws& draws,
               NestedOutcome& out) {
    struct Workspace {
        NullSampler::Workspace drawn;
        NestedStatistics statistics;
    };
    double cycles = 30.0 * universe.regression.columns();
    for (const Rival& rival : universe.rivals) {
        for (const Member& member : rival) cycles += 4 * std::pow(member.columns.size(), 2);
    }
    StepDown steps(draws.count);
    const auto make = [&] {
        return Workspace{{}, {form, design.schedule, universe.regression.own_columns}};
    };
    for_each_batch(draws, kLanes, cycles * static_cast<double>(design.schedule.rows), make,
                   [&](Workspace& work, Index first) {
                       sampler.draw(draws.seed, first, work.drawn);
                       for (std::size_t model = 0; model < universe.rivals.size(); ++model) {
                           if (model % 16 == 15 || design.schedule.rows > 10000) checkpoint();
                           if (universe.rivals[model].empty()) continue;
                           const Lanes values = work.statistics.compute(
                               work.drawn.sample, universe.rivals[model], scores);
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

NestedOutcome nested_test(const Design& design, const std::vector<Blend>& rivals,
                          const NestedForm& form, NestedMethod method, Index block_length,
                          const Draws& draws) {
    Universe universe = gather_models(design, rivals);
    const Regression& regression = universe.regression;
    NestedOutcome out;
    out.statistics.assign(universe.rivals.size(), kNaN);
    out.pvalues.assign(universe.rivals.size(), 1);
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
    for (std::size_t model = 0; model < universe.rivals.size(); ++model) {
        checkpoint();
        if (universe.rivals[model].empty()) continue;
        out.statistics[model] = statistics.compute(sample, universe.rivals[model], {}).lane[0];
        if (std::isnan(out.statistics[model])) throw std::invalid_argument(kVarianceNotPositive);
        // Predictors that were redundant in every fit leave exactly the benchmark's forecasts.
        if (out.statistics[model] == 0) {
            out.statistics[model] = kNaN;
            universe.rivals[model].clear();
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
        // The robust Wald statistic has divided the eigenvalues out.
        if (method == NestedMethod::asymptotic && form.statistic != NestedStatistic::robust_wald)
            eigenvalues =
                statistics.eigenvalues(sample, universe.rivals[0][0].columns).cwiseMax(0.0);
        if (!(eigenvalues.sum() > 0)) throw std::invalid_argument(kVarianceNotPositive);
        out.bandwidths = statistics.bandwidths();
        use_limit_law(form, design.schedule, eigenvalues, draws, out);
        return out;
    }
    const NullSampler sampler(design, regression, errors, method, block_length);
    const RowMatrix scores = method == NestedMethod::hybrid
                                 ? hybrid_scores(regression, design.schedule, sampler, form)
                                 : RowMatrix();
    bootstrap(design, universe, sampler, form, scores, draws, out);
    return out;
}

NestedOutcome nested_test_of_errors(const Vector& benchmark, const Vector& rival,
                                    const NestedForm& form, Scheme scheme, Index window,
                                    Index extras, const Draws& draws) {
    NestedOutcome out;
    out.statistics = {kNaN};
    out.pvalues = {1};
    if (benchmark == rival) return out;
    if (rival.isZero(0)) {
        throw std::invalid_argument(
            "The model's forecasts equal the actual values, so it has no errors to test. Check "
            "that "
            "they were made before those values were known.");
    }
    const Schedule schedule{scheme, window + rival.size(), window, window, 1};
    NestedStatistics statistics(form, schedule, 0);
    out.statistics[0] = statistics.of_errors(benchmark, rival);
    if (std::isnan(out.statistics[0])) throw std::invalid_argument(kVarianceNotPositive);
    out.bandwidths = statistics.bandwidths();
    use_limit_law(form, schedule, Vector::Ones(extras), draws, out);
    return out;
}

}  // namespace outsample

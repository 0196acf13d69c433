#include "outsample/inference/refitting/recursive_reality_check.hpp"

#include <optional>
#include <stdexcept>

#include "outsample/estimation/path.hpp"
#include "outsample/inference/refitting/fitted_model.hpp"
#include "outsample/inference/step_down.hpp"
#include "outsample/runtime/batches.hpp"

namespace outsample {
namespace {

struct Contestant {
    Contestant(const FittedModel& model, const Vector& actual, const LossFunction& loss)
        : bootstrap(model.bootstrap()),
          unit(model.error_unit),
          forecasts(forecast_rows(actual, model.schedule) - unit * model.errors),
          losses(forecasts.size()) {
        loss(as_series(actual).last(forecasts.size()), as_series(forecasts), as_span(losses));
        Vector all_losses(actual.size());
        bootstrap->for_each_origin(Yield::errors, [&](Vector& residuals) {
            residuals = actual - unit * residuals;
            loss(as_series(actual), as_series(residuals), as_span(all_losses));
            expected_total += all_losses.mean();
        });
        if (!std::isfinite(expected_total + losses.sum())) {
            throw std::invalid_argument(
                "The recursive bootstrap also scores each fit on the training rows, and the loss "
                "is not finite there. Use a loss that is defined for all the data and fitted "
                "values, or use spa.");
        }
    }

    std::unique_ptr<RecursiveBootstrap> bootstrap;
    double unit;
    Vector forecasts, losses;
    double expected_total = 0;  // of a resample's losses
};

struct Workspace {
    RecursiveBootstrap::Workspace drawn;
    Eigen::Matrix<double, kLanes, Eigen::Dynamic> actual, forecasts, losses;
};

Eigen::Matrix<double, kLanes, 1> centred_totals(const Contestant& model, const LossFunction& loss,
                                                Workspace& work) {
    model.bootstrap->resample(Refit::recentred, Yield::errors, work.drawn);
    const auto errors = flattened(work.drawn.values.data(), work.actual.size())
                            .reshaped(kLanes, work.actual.cols());
    work.forecasts = work.actual - model.unit * errors;
    work.losses.resizeLike(work.actual);
    loss(as_span(work.actual), as_span(work.forecasts), as_span(work.losses));
    // A user's loss may swallow the NaN of a failed fit, so the errors are added too, times zero.
    return (work.losses + 0 * errors).rowwise().sum().array() - model.expected_total;
}

}  // namespace

RecursiveOutcome recursive_reality_check(const Design& design, const LossFunction& loss,
                                         Index block_length, const Draws& draws) {
    const Schedule& schedule = design.schedule;
    const Index rivals = std::ssize(design.models) - 1, forecasts = schedule.forecasts();
    const double root = std::sqrt(static_cast<double>(forecasts));
    const Vector actual = design.response(kNone);
    std::vector<std::optional<Contestant>> models(design.models.size());
    const double set_up =
        20.0 * static_cast<double>((rivals + 1) * forecasts) * static_cast<double>(schedule.rows);
    parallel_for(rivals + 1, threads_for(draws.workers, set_up), [&](Index model, int) {
        Regression regression(design, design.models[model]);
        regression.drop_redundant(regression.columns());
        models[model].emplace(*fit_model(design, design.models[model], regression, 1), actual,
                              loss);
    });

    const Contestant& benchmark = *models[0];
    RecursiveOutcome out;
    Matrix differentials = Matrix::Zero(forecasts, rivals);
    std::vector<double> scales;
    double cycles = benchmark.bootstrap->cycles();
    for (Index rival = 0; rival < rivals; ++rival) {
        const Contestant& model = *models[rival + 1];
        const bool same = same_forecasts(as_series(model.forecasts), as_series(benchmark.forecasts),
                                         kDoubleRounding);
        if (!same) differentials.col(rival) = benchmark.losses - model.losses;
        out.statistics.push_back(same ? kNaN : differentials.col(rival).sum() / root);
        scales.push_back(differentials.col(rival).cwiseAbs().mean());
        cycles += model.bootstrap->cycles();
    }
    out.block_length = block_length > 0
                           ? block_length
                           : automatic_block_length(differentials, schedule.horizon, schedule.rows);

    StepDown steps(draws.count);
    for_each_batch(
        draws, kLanes, cycles, [] { return Workspace{}; },
        [&](Workspace& work, Index first) {
            work.drawn.draw(schedule.rows, out.block_length, draws, first);
            work.actual.resize(kLanes, forecasts);
            for (Index origin = 0; origin < forecasts; ++origin) {
                const std::int64_t* drawn = work.drawn.dates[schedule.forecast_row(origin)];
                for (int lane = 0; lane < kLanes; ++lane)
                    work.actual(lane, origin) = actual[drawn[lane]];
            }
            const auto benchmark_totals = centred_totals(benchmark, loss, work);
            for (Index rival = 0; rival < rivals; ++rival) {
                if (rival % 16 == 15 || schedule.rows > 10000) checkpoint();
                if (std::isnan(out.statistics[rival])) continue;
                const auto totals = centred_totals(*models[rival + 1], loss, work);
                for (int lane = 0; lane < lanes_in_use(draws, first); ++lane) {
                    const double value = (benchmark_totals[lane] - totals[lane]) / root;
                    steps.add(first + lane, out.statistics[rival],
                              std::isfinite(value) ? value : kNaN, scales[rival]);
                }
            }
        });
    for (const auto& model : models)
        out.linearised = std::max(out.linearised, model->bootstrap->linearised());
    out.pvalues = steps.pvalues(out.statistics);
    out.null_distribution = std::move(steps.maxima);
    return out;
}

}  // namespace outsample

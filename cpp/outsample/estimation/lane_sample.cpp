#include "outsample/estimation/lane_sample.hpp"

#include <numeric>

#include "outsample/estimation/newton.hpp"

namespace outsample {

void LaneSample::reshape(Index rows, int predictors) {
    columns_.resize(predictors + 1);
    std::iota(columns_.begin(), columns_.end(), 0);
    cells_.resize(std::max(cells_.size(), rows * columns_.size()));
}

void LaneSample::set(int lane, const Regression& regression) {
    const Index predictors = std::ssize(columns_) - 1;
    for (Index t = 0; t < regression.rows(); ++t) {
        Lanes* cells = row(t);
        for (Index j = 0; j < predictors; ++j) cells[j].lane[lane] = regression.x(t, j);
        cells[predictors].lane[lane] = regression.y[t];
    }
}

void LaneSample::refit(const FittingLoss& loss, const Schedule& schedule, const double* mean_scores,
                       std::vector<Lanes>& errors) {
    errors.resize(schedule.forecasts());
    if (loss.kind != LossKind::squared && columns_.size() > 1)
        return refit_by_newton(loss, schedule, mean_scores, errors, nullptr);
    least_squares_kernels().forecast_errors(view(columns_, mean_scores), schedule, 0, errors.data(),
                                            nullptr);
}

void LaneSample::sum_coefficients(const FittingLoss& loss, const Schedule& schedule,
                                  const double* mean_scores, std::vector<Lanes>& totals) {
    totals.assign(columns_.size() - 1, Lanes{});
    if (loss.kind == LossKind::squared)
        return least_squares_kernels().sum_coefficients(view(columns_, mean_scores), schedule,
                                                        totals.data());
    std::vector<Lanes> errors(schedule.forecasts());
    refit_by_newton(loss, schedule, mean_scores, errors, totals.data());
}

void LaneSample::refit_by_newton(const FittingLoss& loss, const Schedule& schedule,
                                 const double* mean_scores, std::vector<Lanes>& errors,
                                 Lanes* totals) {
    const int predictors = static_cast<int>(columns_.size()) - 1;
    NewtonFitter fitter(schedule.rows, predictors, loss);
    for (int lane = 0; lane < kLanes; ++lane) {
        for (const int j : columns_)
            fitter.rows().col(j) = lane_of(row(0) + j, schedule.rows, lane, predictors + 1);
        fitter.forget();
        bool fitted = true;
        for (Index origin = 0; origin < schedule.forecasts(); ++origin) {
            if (origin % 64 == 63) checkpoint();
            const Index begin = schedule.begin(origin), end = schedule.end(origin);
            if (mean_scores) {
                const Series score(mean_scores + origin * predictors, predictors);
                fitter.tilt = 2 * static_cast<double>(end - begin) * as_vector(score);
            }
            if (fitted && (origin == 0 || schedule.scheme != Scheme::fixed))
                fitted = fitter.fit(begin, end) == FitStatus::converged;
            const auto newest = fitter.rows().row(schedule.forecast_row(origin));
            errors[origin].lane[lane] =
                fitted ? newest[predictors] - newest.head(predictors).dot(fitter.coefficients)
                       : kNaN;
            for (int j = 0; totals && j < predictors; ++j)
                totals[j].lane[lane] += fitted ? fitter.coefficients[j] : kNaN;
        }
    }
}

}  // namespace outsample

#include "outsample/inference/refitting/recursive_bootstrap.hpp"

#include "outsample/estimation/path.hpp"
#include "outsample/variance/block_length.hpp"

namespace outsample {

RecursiveBootstrap::RecursiveBootstrap(const Regression& regression, const Schedule& schedule)
    : schedule_(schedule),
      loss_(regression.loss),
      rows_(regression.rows(), regression.own_columns + 1),
      coefficients_(coefficient_path(regression, schedule)),
      mean_scores_(mean_scores(regression, coefficients_, regression.own_columns)),
      errors_(forecast_errors(regression, schedule)) {
    rows_ << regression.own(), regression.y;
}

void RecursiveBootstrap::for_each_origin(const std::function<void(Vector&)>& visit) const {
    const Matrix columns = rows_;
    const Index predictors = coefficients_.rows();
    Vector residuals;
    for (Index origin = 0; origin < schedule_.forecasts(); ++origin) {
        if (origin % 16 == 15) checkpoint();
        residuals = columns.col(predictors);
        for (Index j = 0; j < predictors; ++j)
            residuals -= coefficients_(j, origin) * columns.col(j);
        visit(residuals);
    }
}

void RecursiveBootstrap::resample(Refit refit, Workspace& work) const {
    const Index predictors = coefficients_.rows();
    if (refit == Refit::none) {
        work.errors.resize(schedule_.forecasts());
        for (Index origin = 0; origin < schedule_.forecasts(); ++origin) {
            for (int lane = 0; lane < kLanes; ++lane) {
                const auto row = rows_.row(work.dates[schedule_.forecast_row(origin)][lane]);
                work.errors[origin].lane[lane] =
                    row[predictors] - row.head(predictors).dot(coefficients_.col(origin));
            }
        }
        return;
    }
    work.sample.reshape(schedule_.rows, static_cast<int>(predictors));
    for (Index t = 0; t < schedule_.rows; ++t) {
        const double* drawn[kLanes];
        for (int lane = 0; lane < kLanes; ++lane) drawn[lane] = &rows_(work.dates[t][lane], 0);
        Lanes* cells = work.sample.row(t);
        for (Index j = 0; j <= predictors; ++j) {
            for (int lane = 0; lane < kLanes; ++lane) cells[j].lane[lane] = drawn[lane][j];
        }
    }
    work.sample.refit(loss_, schedule_, refit == Refit::recentred ? mean_scores_.data() : nullptr,
                      work.errors);
}

double RecursiveBootstrap::cycles() const {
    const double passes =
        loss_.kind == LossKind::squared ? 1 : 2.0 * static_cast<double>(schedule_.forecasts());
    return passes * static_cast<double>(schedule_.rows * (20 + 4 * rows_.cols() * rows_.cols()));
}

Index automatic_block_length(const Matrix& terms, Index horizon, Index limit) {
    const auto length =
        static_cast<Index>(std::ceil(optimal_block_length(terms, Bootstrap::moving)));
    return std::max<Index>(1, std::min(std::max(length, horizon), limit - 1));
}

}  // namespace outsample

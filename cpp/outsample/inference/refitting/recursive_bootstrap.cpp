#include "outsample/inference/refitting/recursive_bootstrap.hpp"

#include "outsample/estimation/path.hpp"
#include "outsample/variance/block_length.hpp"

namespace outsample {
namespace {

class LinearBootstrap final : public RecursiveBootstrap {
public:
    LinearBootstrap(const Regression& regression, const Schedule& schedule)
        : schedule_(schedule),
          loss_(regression.loss),
          rows_(regression.rows(), regression.own_columns + 1),
          coefficients_(coefficient_path(regression, schedule)),
          mean_scores_(mean_scores(regression, coefficients_, regression.own_columns)) {
        rows_ << regression.own(), regression.y;
        columns_ = rows_;
    }

    void for_each_origin(Yield yield, const std::function<void(Vector&)>& visit) const override {
        const Index predictors = coefficients_.rows();
        Vector residuals;
        for (Index origin = 0; origin < schedule_.forecasts(); ++origin) {
            if (origin % 16 == 15) checkpoint();
            residuals = columns_.col(predictors);
            for (Index j = 0; j < predictors; ++j)
                residuals -= coefficients_(j, origin) * columns_.col(j);
            if (yield == Yield::slopes) loss_.slopes_in_place(as_span(residuals));
            visit(residuals);
        }
    }

    void resample(Refit refit, Yield yield, Workspace& work) const override {
        const double* scores = refit == Refit::recentred ? mean_scores_.data() : nullptr;
        if (refit == Refit::none) {
            keep_coefficients(work);
        } else if (yield == Yield::parameters) {
            gather(work).sum_coefficients(loss_, schedule_, scores, work.values);
            for (Index j = 0; j < coefficients_.rows(); ++j) {
                const double total = coefficients_.row(j).sum();
                for (double& value : work.values[j].lane) value -= total;
            }
        } else {
            gather(work).refit(loss_, schedule_, scores, work.values);
        }
        if (yield == Yield::slopes) loss_.slopes_in_place(as_span(work.values));
    }

    double cycles() const override {
        const double passes =
            loss_.kind == LossKind::squared ? 1 : 2.0 * static_cast<double>(schedule_.forecasts());
        return passes *
               static_cast<double>(schedule_.rows * (20 + 4 * rows_.cols() * rows_.cols()));
    }

private:
    void keep_coefficients(Workspace& work) const {
        const Index predictors = coefficients_.rows();
        work.values.resize(schedule_.forecasts());
        for (Index origin = 0; origin < schedule_.forecasts(); ++origin) {
            for (int lane = 0; lane < kLanes; ++lane) {
                const auto row = rows_.row(work.dates[schedule_.forecast_row(origin)][lane]);
                work.values[origin].lane[lane] =
                    row[predictors] - row.head(predictors).dot(coefficients_.col(origin));
            }
        }
    }

    LaneSample& gather(Workspace& work) const {
        const Index predictors = coefficients_.rows();
        work.sample.reshape(schedule_.rows, static_cast<int>(predictors));
        for (Index j = 0; j <= predictors; ++j) {
            const double* column = &columns_(0, j);
            for (Index t = 0, rows = schedule_.rows; t < rows; ++t) {
                Lanes values;  // which cannot overlap the column, and so is stored in wide pieces
                for (int lane = 0; lane < kLanes; ++lane)
                    values.lane[lane] = column[work.dates[t][lane]];
                work.sample.row(t)[j] = values;
            }
        }
        return work.sample;
    }

    Schedule schedule_;
    FittingLoss loss_;
    RowMatrix rows_;  // the predictors, then the response
    Matrix columns_;  // the same, stored by column
    Matrix coefficients_;
    RowMatrix mean_scores_;
};

}  // namespace

std::unique_ptr<RecursiveBootstrap> linear_bootstrap(const Regression& regression,
                                                     const Schedule& schedule) {
    return std::make_unique<LinearBootstrap>(regression, schedule);
}

Index automatic_block_length(const Matrix& terms, Index horizon, Index limit) {
    const auto length =
        static_cast<Index>(std::ceil(optimal_block_length(terms, Bootstrap::moving)));
    return std::max<Index>(1, std::min(std::max(length, horizon), limit - 1));
}

}  // namespace outsample

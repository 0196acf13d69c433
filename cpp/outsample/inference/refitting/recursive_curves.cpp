// The recursive block bootstrap of a traced model, one resample at a time.
#include <atomic>
#include <stdexcept>

#include "outsample/estimation/curve_fitter.hpp"
#include "outsample/inference/refitting/recursive_bootstrap.hpp"

namespace outsample {
namespace {

class CurveBootstrap final : public RecursiveBootstrap {
public:
    CurveBootstrap(std::shared_ptr<const Curve> curve, const Schedule& schedule, const Matrix& path)
        : curve_(std::move(curve)),
          schedule_(schedule),
          path_(path),
          mean_scores_(path.rows(), path.cols()) {
        Machine machine(curve_->expansion);
        Vector sums;
        for (Index origin = 0; origin < path.cols(); ++origin) {
            if (origin % 16 == 15) checkpoint();
            machine.sum(path.col(origin), curve_->table, 0, schedule.rows, sums);
            mean_scores_.col(origin) =
                sums.segment(Curve::kGradient, path.rows()) / static_cast<double>(schedule.rows);
        }
        if (!mean_scores_.allFinite()) {
            throw std::invalid_argument(
                "The recursive bootstrap applies each origin's fit to all the rows, and the model "
                "or its fitting loss is not finite on some of them. Use a larger train, or a "
                "function that is defined for all the data.");
        }
    }

    void for_each_origin(Yield yield, const std::function<void(Vector&)>& visit) const override {
        Machine machine(yield == Yield::slopes ? curve_->slope : curve_->forecast);
        Vector values;
        for (Index origin = 0; origin < path_.cols(); ++origin) {
            if (origin % 16 == 15) checkpoint();
            values = machine.tabulate(path_.col(origin), curve_->table, 0, schedule_.rows);
            if (yield == Yield::errors) values = curve_->actual() - values;
            visit(values);
        }
    }

    void resample(Refit refit, Yield yield, Workspace& work) const override {
        const Index origins = schedule_.forecasts();
        Matrix table = Matrix::Zero(curve_->table.rows(), curve_->table.cols());
        Matrix pairs = Matrix::Zero(origins + kLanes, 2);  // actual values and forecasts
        CurveFitter fitter(*curve_, table);
        fitter.far_start = false;
        Machine slopes(curve_->slope_of_forecast);
        Vector drift, values;
        work.values.resize(yield == Yield::parameters ? path_.rows() : origins);
        for (int lane = 0; lane < work.lanes; ++lane) {
            for (Index j = 0; j < table.cols(); ++j) {
                for (Index t = 0; t < schedule_.rows; ++t)
                    table(t, j) = curve_->table(work.dates[t][lane], j);
            }
            pairs.col(0).head(origins) =
                table.rightCols<1>().segment(schedule_.forecast_row(0), origins);
            bool fitted = follow(refit, false, fitter, pairs.col(1).data(), drift);
            if (!fitted && !curve_->linear) {
                ++linearised_;
                fitted = follow(refit, true, fitter, pairs.col(1).data(), drift);
            }
            if (!fitted)
                values.setConstant(std::ssize(work.values), kNaN);
            else if (yield == Yield::parameters)
                values = drift;
            else if (yield == Yield::slopes)
                values = slopes.tabulate({}, pairs, 0, origins);
            else
                values = (pairs.col(0) - pairs.col(1)).head(origins);
            for (Index i = 0; i < values.size(); ++i) work.values[i].lane[lane] = values[i];
        }
    }

    double cycles() const override {
        return static_cast<double>(schedule_.forecasts()) *
               static_cast<double>(4 * schedule_.rows * curve_->expansion.length());
    }

    Index linearised() const override { return linearised_; }

private:
    // Fits one resample at every origin, and tells whether all went well. The recentring is linear
    // in the parameters, and so can tip a curved valley until it has no floor. One step from the
    // sample's fit is then the same to first order.
    bool follow(Refit refit, bool one_step, CurveFitter& fitter, double* forecasts,
                Vector& drift) const {
        Vector original;
        drift.setZero(path_.rows());
        fitter.forget();
        for (Index origin = 0; origin < schedule_.forecasts(); ++origin) {
            if (origin % 16 == 15) checkpoint();
            const Index begin = schedule_.begin(origin), end = schedule_.end(origin);
            original = path_.col(origin);
            if (refit == Refit::recentred)
                fitter.tilt = -static_cast<double>(end - begin) * mean_scores_.col(origin);
            const Index row = schedule_.forecast_row(origin);
            if (refit == Refit::none)
                fitter.recall(original);
            else if (!one_step && fitter.fit(begin, end, original) != FitStatus::converged)
                return false;
            forecasts[origin] =
                one_step ? fitter.step_once(begin, end, original, row) : fitter.forecast(row);
            if (!std::isfinite(forecasts[origin])) return false;
            drift += fitter.parameters - original;
        }
        return true;
    }

    std::shared_ptr<const Curve> curve_;
    Schedule schedule_;
    Matrix path_, mean_scores_;  // parameters x origins
    mutable std::atomic<Index> linearised_ = 0;
};

}  // namespace

std::unique_ptr<RecursiveBootstrap> curve_bootstrap(std::shared_ptr<const Curve> curve,
                                                    const Schedule& schedule, const Matrix& path) {
    return std::make_unique<CurveBootstrap>(std::move(curve), schedule, path);
}

}  // namespace outsample

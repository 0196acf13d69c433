#include "outsample/inference/refitting/nested_samples.hpp"

#include "outsample/processes/filters.hpp"
#include "outsample/runtime/linear_algebra.hpp"
#include "outsample/runtime/random.hpp"

namespace outsample {

using enum NestedMethod;

NullSampler::NullSampler(const Design& design, const Regression& regression,
                         const Vector& residuals, NestedMethod method, Index block_length)
    : design_(design),
      regression_(regression),
      method_(method),
      block_length_(block_length),
      coefficients_(least_squares(regression.own(), regression.y)),
      fitted_(regression.own() * coefficients_),
      residuals_(method == hybrid ? Vector(regression.y - fitted_) : residuals) {
    if (method == kilian)
        kilian_.emplace(design);
    else if (method == residual_path)
        paths_.emplace(design, regression, block_length);
    else if (method == fixed_regressor)
        moving_average_ = fit_moving_average(residuals, design.schedule.horizon - 1);
    else
        prepare_blocks();
}

void NullSampler::prepare_blocks() {
    const Index rows = regression_.rows();
    const int columns = regression_.columns();
    if (block_length_ == 0) block_length_ = automatic_block_length(regression_.y - fitted_);
    donors_.setZero(method_ == hybrid ? 2 * rows : rows, columns + 1);
    for (Index first = 0; first < donors_.rows(); first += rows) {
        const Index ahead = first == 0 ? 0 : design_.schedule.horizon;
        for (int j = 0; j < columns; ++j)
            donors_.col(j).segment(first, rows) = regression_.column(design_, j, ahead);
        if (regression_.offset != kNone)
            donors_.col(columns).segment(first, rows) =
                design_.column({regression_.offset, 1}, ahead);
    }
    for (const int term : regression_.terms) {
        const bool rebuilt = !design_.cumulative && term != Regression::kConstant &&
                             design_.terms[term].variable == Design::kTarget;
        target_lags_.push_back(rebuilt ? design_.terms[term].lag : 0);
    }
}

// A predictor keeps its link to a residual only where one block holds both of their dates.
Eigen::RowVectorXd NullSampler::expected_scores() const {
    Eigen::RowVectorXd scores = residuals_.transpose() * regression_.x;
    for (int j = 0; j < regression_.columns(); ++j) {
        if (regression_.terms[j] == Regression::kConstant) continue;
        const Index apart = design_.schedule.horizon + std::max<Index>(target_lags_[j] - 1, 0);
        scores[j] *= static_cast<double>(std::max<Index>(block_length_ - apart, 0)) /
                     static_cast<double>(block_length_);
    }
    return scores / static_cast<double>(regression_.rows());
}

void NullSampler::draw(std::uint64_t seed, Index first, Workspace& work) const {
    work.sample.reshape(regression_.rows(), regression_.columns());
    if (method_ == kilian)
        draw_series(seed, first, work);
    else if (method_ == residual_path)
        paths_->draw(seed, first, work.path, work.sample);
    else if (method_ == fixed_regressor)
        draw_errors(seed, first, work);
    else
        draw_rows(seed, first, work);
}

// The target starts from its real first values, and its lags are rebuilt as it grows.
void NullSampler::draw_rows(std::uint64_t seed, Index first, Workspace& work) const {
    const Index rows = regression_.rows(), horizon = design_.schedule.horizon,
                start = design_.first_date();
    const int columns = regression_.columns();
    work.dates.draw(moving_blocks(rows, block_length_), seed, first);
    work.target.resize(design_.series.rows());
    for (Index date = 0; date < start + horizon; ++date) {
        std::fill_n(work.target[date].lane, kLanes, design_.series(date, Design::kTarget));
    }
    for (Index t = 0; t < rows; ++t) {
        const std::int64_t* drawn = work.dates[t];
        const double* donor[kLanes];
        Lanes response;
        for (int lane = 0; lane < kLanes; ++lane) {
            // The hybrid pairs a residual with the predictors of its own date, which forecast a
            // later row.
            const Index source = method_ != hybrid ? drawn[lane]
                                 : t < horizon     ? t
                                                   : rows + work.dates[t - horizon][lane];
            donor[lane] = &donors_(source, 0);
            response.lane[lane] = residuals_[drawn[lane]];
        }
        Lanes* cells = work.sample.row(t);
        for (int j = 0; j < columns; ++j) {
            Lanes values;
            if (target_lags_[j] > 0) {
                const Lanes& lagged = work.target[start + t + 1 - target_lags_[j]];
                const double shift = regression_.scalings[j].shift,
                             stretch = 1 / regression_.scalings[j].unit;
                for (int lane = 0; lane < kLanes; ++lane)
                    values.lane[lane] = (lagged.lane[lane] - shift) * stretch;
            } else {
                for (int lane = 0; lane < kLanes; ++lane) values.lane[lane] = donor[lane][j];
            }
            cells[j] = values;
            if (j >= regression_.own_columns) continue;
            const double coefficient = coefficients_[j];
            for (int lane = 0; lane < kLanes; ++lane)
                response.lane[lane] += coefficient * values.lane[lane];
        }
        cells[columns] = response;
        Lanes level{};
        if (regression_.offset == Design::kTarget) {
            level = work.target[start + t];
        } else if (regression_.offset != kNone) {
            for (int lane = 0; lane < kLanes; ++lane) level.lane[lane] = donor[lane][columns];
        }
        for (int lane = 0; lane < kLanes; ++lane)
            level.lane[lane] += regression_.response.undo(response.lane[lane]);
        work.target[start + t + horizon] = level;
    }
}

void NullSampler::draw_errors(std::uint64_t seed, Index first, Workspace& work) const {
    for (int lane = 0; lane < kLanes; ++lane) {
        work.sample.set(lane, regression_);
        RandomStream stream(seed, first + lane);
        Vector shocks = moving_average_.innovations;
        for (double& shock : shocks) shock *= stream.normal();
        const Vector response =
            fitted_ + arma_filter(as_series(shocks), {}, as_series(moving_average_.coefficients));
        for (Index t = 0; t < response.size(); ++t)
            work.sample.row(t)[regression_.columns()].lane[lane] = response[t];
    }
}

void NullSampler::draw_series(std::uint64_t seed, Index first, Workspace& work) const {
    if (!work.design) {
        work.design = design_;
        work.regression = regression_;
    }
    for (int lane = 0; lane < kLanes; ++lane) {
        kilian_->simulate(seed, first + lane, work.design->series);
        work.regression->refill(*work.design);
        work.sample.set(lane, *work.regression);
    }
}

}  // namespace outsample

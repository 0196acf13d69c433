#include "outsample/inference/refitting/nested_samples.hpp"

#include "outsample/processes/filters.hpp"
#include "outsample/runtime/linear_algebra.hpp"
#include "outsample/runtime/random.hpp"

namespace outsample {

namespace {

// Copies each lane's blocks of `from`, end to end, into `count` cells that are `stride` apart.
// Moving blocks have the same lengths in every lane.
void gather(const double* from, std::span<const Block> blocks, Lanes* to, Index stride,
            Index count) {
    const Index per_lane = std::ssize(blocks) / kLanes;
    for (Index block = 0; count > 0; ++block) {
        const double* starts[kLanes];
        for (int lane = 0; lane < kLanes; ++lane)
            starts[lane] = from + blocks[lane * per_lane + block].start;
        const Index length = std::min<Index>(blocks[block].length, count);
        for (Index i = 0; i < length; ++i) {
            Lanes cell;
            for (int lane = 0; lane < kLanes; ++lane) cell.lane[lane] = starts[lane][i];
            to[i * stride] = cell;
        }
        count -= length;
        if (count > 0) to += length * stride;
    }
}

}  // namespace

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
    for (int j = 0; j < columns; ++j) {
        const Scaling& scaling = regression_.scalings[j];
        if (target_lags_[j] > 0)
            rebuilt_.push_back({j, target_lags_[j], 1 / scaling.unit, scaling.apply(0)});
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

void NullSampler::draw_rows(std::uint64_t seed, Index first, Workspace& work) const {
    work.blocks.clear();
    for (int lane = 0; lane < kLanes; ++lane)
        draw_blocks(moving_blocks(regression_.rows(), block_length_), seed, first + lane,
                    work.blocks);
    gather_rows(work);
    rebuild_target(work);
}

// Fills in the predictors that are not rebuilt, and leaves the residuals in the response's column.
void NullSampler::gather_rows(Workspace& work) const {
    const Index rows = regression_.rows();
    const int columns = regression_.columns();
    // The hybrid pairs a residual with the predictors of its own date, which forecast a later row.
    const Index real = method_ == hybrid ? design_.schedule.horizon : 0;
    const auto gather_column = [&](int j, Lanes* to, Index stride) {
        for (Index t = 0; t < real; ++t) std::fill_n(to[t * stride].lane, kLanes, donors_(t, j));
        gather(&donors_(donors_.rows() - rows, j), work.blocks, to + real * stride, stride,
               rows - real);
    };
    Lanes* const cells = work.sample.row(0);
    for (int j = 0; j < columns; ++j) {
        // The constant is the same in every resample.
        const bool kept = regression_.terms[j] == Regression::kConstant && !work.target.empty();
        if (target_lags_[j] == 0 && !kept) gather_column(j, cells + j, columns + 1);
    }
    gather(residuals_.data(), work.blocks, cells + columns, columns + 1, rows);
    work.offsets.resize(rows);
    if (regression_.offset > Design::kTarget) gather_column(columns, work.offsets.data(), 1);
}

// The target starts from its real first values, and its lags are rebuilt as it grows. Doko Tchatoka
// and Haque's (3.2) uses the recursive coefficients for that, which the first rows do not have.
void NullSampler::rebuild_target(Workspace& work) const {
    const Index rows = regression_.rows(), horizon = design_.schedule.horizon,
                start = design_.first_date();
    work.target.resize(design_.series.rows());
    for (Index date = 0; date < start + horizon; ++date) {
        std::fill_n(work.target[date].lane, kLanes, design_.series(date, Design::kTarget));
    }
    Lanes* const target = &work.target[start];
    const Lanes* const offsets =
        regression_.offset == Design::kTarget ? target : work.offsets.data();
    const Scaling& response = regression_.response;
    const TargetRecursion recursion{
        rebuilt_, as_series(coefficients_), response.unit, response.shift,
        rows,     regression_.columns(),    horizon};
    nested_row_kernels().rebuild(recursion, work.sample.row(0), target, offsets);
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

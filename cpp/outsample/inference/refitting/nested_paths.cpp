#include "outsample/inference/refitting/nested_paths.hpp"

#include <numeric>

#include "outsample/estimation/path.hpp"
#include "outsample/runtime/linear_algebra.hpp"
#include "outsample/runtime/random.hpp"
#include "outsample/variance/hac.hpp"

namespace outsample {
namespace {

// The t-ratio from which a predictor counts as tied to the target's level. Unrelated random walks
// often pass the usual 2, so this is the 5% point of Engle and Granger's (1987) test.
constexpr double kTied = 3.34;

void add_multiple(Lanes& total, double weight, const Lanes& values) {
    for (int lane = 0; lane < kLanes; ++lane) total.lane[lane] += weight * values.lane[lane];
}

Lanes filled(double value) {
    Lanes values;
    std::fill_n(values.lane, kLanes, value);
    return values;
}

}  // namespace

Index automatic_block_length(const Vector& residuals) {
    const double most = std::ceil(static_cast<double>(residuals.size()) / 3);
    return static_cast<Index>(std::clamp(std::ceil(newey_west_bandwidth(residuals)), 1.0, most));
}

PathSampler::PathSampler(const Design& design, const Regression& regression, Index block_length)
    : design_(design),
      regression_(regression),
      block_length_(block_length),
      units_((design.series.rowwise() - design.series.row(0))
                 .cwiseAbs()
                 .colwise()
                 .maxCoeff()
                 .unaryExpr(&unit_near)) {
    fit_target();
    for (int variable = 1; variable < design.series.cols(); ++variable) fit_follower(variable);
    trace_impulse();
    if (block_length_ == 0) block_length_ = automatic_block_length(residuals_);
}

void PathSampler::fit_target() {
    Design one_step = design_;
    one_step.schedule.rows += one_step.schedule.horizon - 1;
    one_step.schedule.horizon = 1;
    Regression rows = regression_;
    rows.refill(one_step);
    const Vector coefficients = least_squares(rows.own(), rows.y);
    const Vector own_residuals = rows.y - rows.own() * coefficients;
    residuals_ = residuals(rows.x, rows.y);
    // A predictor may give the next value away, and still leave errors further ahead.
    if (fits_exactly(residuals_, rows)) residuals_ = own_residuals;

    const double to_target = rows.response.unit / units_[Design::kTarget];
    residuals_ *= to_target;
    Equation target{Design::kTarget, {}, 1, own_residuals * to_target};
    for (int j = 0; j < rows.own_columns; ++j) {
        if (rows.terms[j] == Regression::kConstant) continue;
        const Term term = design_.terms[rows.terms[j]];
        const double stretch = units_[term.variable] / rows.scalings[j].unit;
        target.effects.push_back({term, coefficients[j] * stretch * to_target});
    }
    if (rows.offset != kNone)
        target.effects.push_back({{rows.offset, 1}, units_[rows.offset] / units_[Design::kTarget]});
    if (design_.models[0].intercept) correct_root(target);
    equations_.push_back(std::move(target));
}

// Least squares understates an autoregressive root r by about (1 + 3r) / n (Kendall, 1954), and
// near one that is enough to hide how easily two wandering series seem related.
void PathSampler::correct_root(Equation& target) const {
    double root = 0;
    Effect* newest = nullptr;
    for (Effect& effect : target.effects) {
        if (effect.term.variable != Design::kTarget) continue;
        root += effect.size;
        if (!newest || effect.term.lag < newest->term.lag) newest = &effect;
    }
    if (!newest || root >= 1) return;
    const Index steps = residuals_.size();
    const double rise = std::min((1 + 3 * root) / static_cast<double>(steps), 1 - root);
    const auto lagged = design_.series.col(Design::kTarget)
                            .segment(design_.first_date() + 1 - newest->term.lag, steps);
    const Eigen::ArrayXd values = (lagged.array() - lagged[0]) / units_[Design::kTarget];
    newest->size += rise;
    target.real_shocks.array() -= rise * (values - values.mean());
}

// A price ratio shares the target's shocks, and a futures price its level. Holding such a predictor
// fixed would lose the bias that this gives its coefficient (Stambaugh, 1999).
void PathSampler::fit_follower(int variable) {
    checkpoint();
    const auto known_ahead = [&](Term term) { return term.variable == variable && term.lag < 1; };
    if (std::any_of(design_.terms.begin(), design_.terms.end(), known_ahead)) return;
    const Index steps = residuals_.size();
    const auto path = [&](int column) -> Vector {
        const auto values = design_.series.col(column).tail(steps + 1);
        return (values.array() - values[0]) / units_[column];
    };
    const Vector own = path(variable);
    // Noise in a dummy would give it a wild coefficient before its first event.
    if (2 * (own.head(steps).array() == own.tail(steps).array()).count() > steps) return;
    Matrix x(steps, 4);
    x << Vector::Ones(steps), own.head(steps), residuals_, path(Design::kTarget).head(steps);
    Vector fit = least_squares(x, own.tail(steps));
    const double with_level = (own.tail(steps) - x * fit).squaredNorm();
    const Vector fit_without = least_squares(x.leftCols(3), own.tail(steps));
    const double gain = (own.tail(steps) - x.leftCols(3) * fit_without).squaredNorm() - with_level;
    if (static_cast<double>(steps) * gain < kTied * kTied * with_level) fit << fit_without, 0;
    // One wild value can give an explosive root, and then paths that look nothing like the data.
    const double root = std::clamp(fit[1], -1.0, 1.0);
    equations_.push_back(
        {variable, {{{variable, 1}, root}, {{Design::kTarget, 1}, fit[3]}}, fit[2], residuals_});
}

void PathSampler::trace_impulse() {
    Workspace work{std::vector<Lanes>(design_.schedule.horizon), {}};
    work.shocks[0] = filled(1);
    rebuild(work, false);
    const Index variables = design_.series.cols(), first = design_.first_date() + 1;
    for (Index age = 0; age < design_.schedule.horizon; ++age)
        impulse_.push_back(work.gaps[(first + age) * variables + Design::kTarget].lane[0]);
    if (design_.cumulative) std::partial_sum(impulse_.begin(), impulse_.end(), impulse_.begin());
}

// The equations are linear, so the gap to the real path needs neither constants nor the predictors'
// own shocks.
void PathSampler::rebuild(Workspace& work, bool from_real) const {
    const Index variables = design_.series.cols(), first = design_.first_date() + 1;
    work.gaps.resize(design_.series.size());
    for (Index step = 0; step < std::ssize(work.shocks); ++step) {
        Lanes* now = &work.gaps[(first + step) * variables];
        for (const Equation& equation : equations_) {
            Lanes gap = filled(from_real ? -equation.loading * equation.real_shocks[step] : 0);
            add_multiple(gap, equation.loading, work.shocks[step]);
            for (const auto& [term, size] : equation.effects)
                add_multiple(gap, size, now[term.variable - term.lag * variables]);
            now[equation.variable] = gap;
        }
    }
}

// The first block is cut short at random, so that no date always begins one.
void PathSampler::draw_shocks(std::uint64_t seed, Index first, Workspace& work) const {
    const Index steps = residuals_.size();
    work.shocks.resize(steps);
    for (int lane = 0; lane < kLanes; ++lane) {
        RandomStream stream(seed, first + lane);
        for (Index step = 0, end = 1 + stream.below(block_length_); step < steps;
             end += block_length_) {
            const auto sign = static_cast<double>(2 * stream.below(2) - 1);
            for (; step < std::min(end, steps); ++step)
                work.shocks[step].lane[lane] = sign * residuals_[step];
        }
    }
}

void PathSampler::draw(std::uint64_t seed, Index first, Workspace& work, LaneSample& sample) const {
    draw_shocks(seed, first, work);
    rebuild(work, true);
    const Index rows = regression_.rows(), variables = design_.series.cols();
    for (int j = 0; j < regression_.columns(); ++j) {
        const bool constant = regression_.terms[j] == Regression::kConstant;
        const Term term = constant ? Term{Design::kTarget, 1} : design_.terms[regression_.terms[j]];
        const double stretch = constant ? 0 : units_[term.variable] / regression_.scalings[j].unit;
        const Lanes* gaps =
            &work.gaps[(design_.first_date() + 1 - term.lag) * variables + term.variable];
        for (Index t = 0; t < rows; ++t) {
            Lanes cell = filled(regression_.x(t, j));
            add_multiple(cell, stretch, gaps[t * variables]);
            sample.row(t)[j] = cell;
        }
    }
    // The benchmark's own part of the response changes no statistic, and is left out.
    const Index horizon = design_.schedule.horizon;
    for (Index t = 0; t < rows; ++t) {
        if (t % 4096 == 4095) checkpoint();
        Lanes error{};
        for (Index age = 0; age < horizon; ++age)
            add_multiple(error, impulse_[age], work.shocks[t + horizon - 1 - age]);
        sample.row(t)[regression_.columns()] = error;
    }
}

}  // namespace outsample

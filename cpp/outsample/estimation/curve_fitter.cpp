#include "outsample/estimation/curve_fitter.hpp"

#include <utility>

#include "outsample/estimation/tame_start.hpp"
#include "outsample/runtime/linear_algebra.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

// A gain below this share of the loss's scale is the last: the step that follows squares its error.
constexpr double kTolerance = 1e-9;
constexpr double kFirstDamping = 1e-4;
constexpr int kPatience = 250;  // steps
// A parameter is in doubt when the others leave less than this share of its curvature.
constexpr double kDoubtfulShare = 1e-7;

}  // namespace

CurveFitter::CurveFitter(const Curve& curve, const Matrix& table)
    : tilt(Vector::Zero(curve.size())),
      parameters(curve.start),
      curve_(curve),
      table_(table),
      expansion_(curve.expansion),
      least_squares_(curve.least_squares),
      forecast_(curve.forecast),
      linearisation_(curve.linearisation),
      active_(curve.size(), true),
      factor_(curve.size(), curve.size()),
      metric_(factor_.rows(), factor_.cols()) {}

void CurveFitter::recall(const Vector& fitted) {
    parameters = fitted;
    memory_ = Memory::parameters;
}

double CurveFitter::forecast(Index row) {
    return forecast_.tabulate(parameters, table_, row, row + 1)(0, 0);
}

FitStatus CurveFitter::fit(Index begin, Index end, const Vector& fresh) {
    last_begin_ = std::exchange(begin_, begin);
    last_end_ = std::exchange(end_, end);
    // Which predictors are redundant is settled afresh for as long as any is.
    const bool warm = memory_ != Memory::none && !(curve_.linear && doubt_ != kNone);
    FitStatus status = warm ? resume() : FitStatus::diverged;
    if (curve_.linear) {
        if (status != FitStatus::converged || singular_) status = restart_linear();
    } else if (status != FitStatus::converged || doubt_ != kNone) {
        // A fit can stay on a plateau or far down a valley after the data have come to favour
        // another place. From afar, no one way of damping finds the best minimum most often.
        if (far_start) status = try_from(fresh, Metric::even, status);
        status = try_from(fresh, Metric::wary, status);
        if (far_start) status = leave_saddle(fresh, status);
    }
    if (status == FitStatus::converged && singular_ && is_on_ceiling()) status = FitStatus::ceiling;
    memory_ = status == FitStatus::converged ? Memory::sums : Memory::none;
    return status;
}

double CurveFitter::step_once(Index begin, Index end, const Vector& from, Index row) {
    forget();
    begin_ = begin;
    end_ = end;
    here_.parameters = from;
    if (!expand(here_)) return kNaN;
    gradient_at(here_, step_);
    hessian_here(false);
    std::ranges::fill(active_, true);
    solve_in_order(factor_, step_, active_, true);
    parameters = from - step_;
    const auto there = linearisation_.tabulate(from, table_, row, row + 1);
    return forecast_.tabulate(from, table_, row, row + 1)(0, 0) -
           there.row(0).tail(curve_.size()).dot(step_);
}

FitStatus CurveFitter::resume() {
    std::ranges::fill(active_, true);
    if (memory_ == Memory::sums && predict()) return descend(0);
    here_.parameters = parameters;
    return expand(here_) ? descend(0) : FitStatus::overflow;
}

// Updates the last fit's sums by the rows that came and went, and takes a Newton step from those.
// That is only a guess, since taking rows away loses digits, but it saves a pass over the rows.
bool CurveFitter::predict() {
    if (begin_ < last_begin_ || begin_ >= last_end_ || end_ < last_end_) return false;
    expansion_.sum(here_.parameters, table_, last_end_, end_, extra_);
    here_.sums += extra_;
    if (begin_ > last_begin_) {
        expansion_.sum(here_.parameters, table_, last_begin_, begin_, extra_);
        here_.sums -= extra_;
    }
    gradient_at(here_, gradient_);
    if (!here_.sums.allFinite() || solve(true, 0) == 0) return false;
    there_.parameters = here_.parameters + step_;
    if (!expand(there_) ||
        !(objective(there_) <= objective(here_) + kTolerance * there_.sums[Curve::kScale]))
        return false;
    std::swap(here_, there_);
    return true;
}

// Fits afresh, and keeps the fit so far if that has converged and is no worse.
FitStatus CurveFitter::try_from(const Vector& start, Metric metric, FitStatus so_far) {
    const bool has_fit = so_far == FitStatus::converged;
    const auto kept = std::tuple{here_, parameters, doubt_, singular_};
    const double to_beat =
        has_fit ? objective(here_) - kTolerance * here_.sums[Curve::kScale] : kInfinity;
    here_.parameters = start;
    const double damping = metric == Metric::even ? 1 : 10 * kFirstDamping;
    const FitStatus status = expand(here_) ? descend(damping, metric) : FitStatus::overflow;
    if (has_fit && !(status == FitStatus::converged && objective(here_) < to_beat)) {
        std::tie(here_, parameters, doubt_, singular_) = kept;
        return so_far;
    }
    return status;
}

// Parameters that multiply each other, and start at zero, have no slope and so never move.
FitStatus CurveFitter::leave_saddle(const Vector& fresh, FitStatus so_far) {
    for (const double size : {1.0, -1.0, 1e-3, -1e-3}) {
        if (so_far != FitStatus::converged || !singular_) break;
        Vector nudged = parameters;
        bool is_first = true;
        for (Index j = 0; j < nudged.size(); ++j) {
            if (parameters[j] != fresh[j]) continue;
            // Unequal nudges break any symmetry, and a change of sign in one alone flips a product.
            const double nudge = (std::exchange(is_first, false) ? size : std::abs(size)) / (2 + j);
            nudged[j] += nudge * std::max(1.0, std::abs(fresh[j]));
        }
        if (is_first) break;
        so_far = try_from(nudged, Metric::wary, so_far);
    }
    return so_far;
}

// A loss that levels off, as Tukey's does, has no slope where an error is large. The other rows
// must pin down all that the whole sample could.
bool CurveFitter::is_on_ceiling() {
    if (!far_start || curve_.size() == 0) return false;
    const Vector fitted = forecast_.tabulate(parameters, table_, begin_, end_).col(0);
    const Vector actual = table_.col(table_.cols() - 1).segment(begin_, end_ - begin_);
    const Vector excess = curve_.losses(actual, fitted) - curve_.losses(actual, actual);
    const auto there = linearisation_.tabulate(parameters, table_, begin_, end_);
    const Vector pulls = there.col(0).cwiseProduct(actual - fitted).cwiseAbs();
    const Vector heeded =
        (pulls.array() < 1e-6 * excess.array() && excess.array() > 1e-6 * excess.maxCoeff())
            .select(0, Vector::Ones(excess.size()));
    if (heeded.minCoeff() > 0) return false;
    Matrix effects = there.rightCols(curve_.size());
    effects = effects * inverse_sizes(effects).asDiagonal();
    return !heeded.any() || orthonormal_basis(heeded.asDiagonal() * effects).cols() <
                                orthonormal_basis(effects).cols();
}

// A loss that is not convex can have a poor minimum, or none, near the least-squares fit.
FitStatus CurveFitter::restart_linear() {
    FitStatus status = from_least_squares();
    if (!far_start && status == FitStatus::converged && !singular_) return status;
    const auto rows = table_.middleRows(begin_, end_ - begin_);
    const Index size = curve_.size();
    Matrix columns = rows.leftCols(size);
    for (Index j = 0; j < size; ++j) columns.col(j) *= active_[j] ? 1 : 0;
    for (const Vector& start : tame_starts(columns, rows.col(size + 1) - rows.col(size)))
        status = try_from(start, Metric::wary, status);
    return status;
}

FitStatus CurveFitter::from_least_squares() {
    std::ranges::fill(active_, true);
    // Least squares gives the start, and also settles which predictors are redundant, which must
    // not depend on the loss's weights.
    here_.parameters = curve_.start;
    least_squares_.sum(here_.parameters, table_, begin_, end_, extra_);
    factor_ = curve_.penalties.asDiagonal();
    add_triangle(extra_.data() + curve_.outer_at(), 1, factor_);
    here_.parameters = extra_.segment(Curve::kGradient, curve_.size());
    solve_in_order(factor_, here_.parameters, active_, true);
    if (expand(here_)) return descend(0);
    // Where the loss is not defined for some fitted value, it may be for the first column's fit.
    here_.parameters.setZero();
    if (curve_.size() > 0)
        here_.parameters[0] = extra_[Curve::kGradient] / extra_[curve_.outer_at()];
    return expand(here_) ? descend(0) : FitStatus::overflow;
}

FitStatus CurveFitter::descend(double damping, Metric metric) {
    // Far from a minimum the forecast's second derivatives mislead. As in NL2SOL (Dennis, Gay and
    // Welsch, 1981), each step has them if they would have predicted the last one better.
    bool with_bend = damping == 0, measured = false;
    double earlier = kInfinity;
    const double first_scale = here_.sums[Curve::kScale], first_size = here_.parameters.norm();
    // From nearby, a long descent shows that there is no minimum.
    for (int steps = 0; steps < (far_start ? 2000 : 100); ++steps) {
        if (steps % 16 == 15) checkpoint();
        if (saturated(first_scale, first_size)) return FitStatus::diverged;
        if (!curve_.linear && steps % kPatience == 0) {
            // A valley with no end is left once the gains mean nothing beside one row's loss.
            const double gain = std::exchange(earlier, objective(here_)) - objective(here_);
            if (gain * static_cast<double>(end_ - begin_) < 1e-2 * here_.sums[Curve::kScale]) {
                parameters = here_.parameters;
                return finish(0);
            }
        }
        const double negligible = kTolerance * here_.sums[Curve::kScale];
        const double rounding = 1e-28 * here_.sums[Curve::kRounding],
                     tolerance = negligible + rounding;
        gradient_at(here_, gradient_);
        const double share = solve(true, 0);
        // The fits that users see get two more digits than a resample needs.
        const bool fine = far_start && !curve_.linear && share >= kDoubtfulShare;
        if (share > 0 &&
            -gradient_.dot(step_) <= (fine ? negligible / 100 + rounding : tolerance)) {
            parameters = here_.parameters + step_;
            return finish(share);
        }
        if (share == 0 || damping > 0 || !with_bend) {
            if (!std::exchange(measured, true)) measure(metric);
            while (solve(with_bend, damping) == 0) {
                damping = damping > 0 ? 10 * damping : kFirstDamping;
                if (damping > 1e100) return FitStatus::diverged;
            }
        }

        there_.parameters = here_.parameters + step_;
        const double downhill = -gradient_.dot(step_);
        const double bend = curvature_along_step(curve_.bend_at()) / 2;
        const double plain = downhill - curvature_along_step(curve_.outer_at()) / 2 -
                             curve_.penalties.dot(step_.cwiseAbs2());
        const double expected = with_bend ? plain - bend : plain;
        const bool defined = expand(there_);
        double gain = defined ? objective(here_) - objective(there_) : -kInfinity;
        if (defined && expected < 1e3 * tolerance && !(gain > expected / 4)) {
            // Rounding can hide so small a gain, but not the slope's falling to almost nothing.
            gradient_at(there_, far_gradient_);
            if (std::abs(far_gradient_.dot(step_)) < downhill / 100) gain = expected;
        }
        if (defined) with_bend = std::abs(plain - bend - gain) <= std::abs(plain - gain);
        if (gain > 0) {
            std::swap(here_, there_);
            measured = curve_.linear && measured;
        }
        if (gain > 0.75 * expected && expected > 1e-9 * tolerance) {
            damping = damping > 1e-15 ? damping / 10 : 0;
        } else if (expected <= tolerance && metric != Metric::scaled && !curve_.linear) {
            metric = metric == Metric::even ? Metric::wary : Metric::scaled;
            measured = false;
            damping = std::min(damping, kFirstDamping);
        } else if (expected <= tolerance) {
            // Not even a negligible gain can be had: this is a kink, a valley or a plateau.
            parameters = here_.parameters;
            return defined ? finish(curve_.linear ? share : 0) : FitStatus::diverged;
        } else if (!(gain > expected / 4)) {
            damping = damping > 0 ? damping * (gain > 0 ? 2 : 5) : kFirstDamping;
        }
    }
    return FitStatus::diverged;
}

FitStatus CurveFitter::finish(double least_share) {
    const auto dropped = std::ranges::find(active_, char{false});
    doubt_ = dropped == active_.end() ? kNone : static_cast<int>(dropped - active_.begin());
    singular_ = least_share == 0;
    if (!curve_.linear && least_share < kDoubtfulShare) {
        // The doubt falls on the parameter of whose curvature the earlier ones leave the least.
        hessian_here(false);
        const Vector whole = factor_.diagonal().cwiseAbs().cwiseMax(1e-300);
        std::vector<char> kept = active_;
        solve_in_order(factor_, step_, kept, true);
        factor_.diagonal().cwiseQuotient(whole).minCoeff(&doubt_);
    }
    return parameters.allFinite() ? FitStatus::converged : FitStatus::overflow;
}

// A logit that separates the outcomes has no minimum: as its parameters grow, its loss all but
// vanishes, and so does their effect. In a fit that is merely exact, only the loss does.
bool CurveFitter::saturated(double first_scale, double first_size) {
    const double scale = here_.sums[Curve::kScale], rounding = here_.sums[Curve::kRounding];
    if (!(scale < 1e-12 * first_scale)) return false;
    if (scale > 1e-12 * rounding && rounding > 1e-100 * first_scale) return false;
    step_ = here_.parameters;
    const double effect =
        curvature_along_step(curve_.outer_at()) + curvature_along_step(curve_.bend_at());
    return std::abs(effect) <= 1e5 * scale && step_.norm() > first_size;
}

bool CurveFitter::expand(Point& point) {
    expansion_.sum(point.parameters, table_, begin_, end_, point.sums);
    return std::isfinite(point.sums.sum() + point.parameters.sum());
}

double CurveFitter::objective(const Point& point) const {
    const Vector& theta = point.parameters;
    return point.sums[Curve::kValue] + (tilt + curve_.penalties.cwiseProduct(theta)).dot(theta);
}

void CurveFitter::gradient_at(const Point& point, Vector& out) const {
    out = point.sums.segment(Curve::kGradient, curve_.size()) + tilt +
          2 * curve_.penalties.cwiseProduct(point.parameters);
}

void CurveFitter::hessian_here(bool with_bend) {
    factor_.setZero();
    factor_.diagonal() = 2 * curve_.penalties;
    add_triangle(here_.sums.data() + curve_.outer_at(), 1, factor_);
    if (with_bend) add_triangle(here_.sums.data() + curve_.bend_at(), 1, factor_);
}

// Finds the step, and returns what solve_in_order does.
double CurveFitter::solve(bool with_bend, double damping) {
    hessian_here(with_bend);
    if (damping > 0) factor_ += damping * metric_;
    step_ = -gradient_;
    return solve_in_order(factor_, step_, active_, false);
}

double CurveFitter::curvature_along_step(Index at) const {
    double total = 0;
    for (Index j = 0; j < step_.size(); ++j) {
        for (Index i = j; i < step_.size(); ++i)
            total += here_.sums[at++] * step_[i] * step_[j] * (i == j ? 1 : 2);
    }
    return total;
}

void CurveFitter::measure(Metric metric) {
    least_squares_.sum(here_.parameters, table_, begin_, end_, extra_);
    const double squares = extra_[Curve::kValue], ratio = here_.sums[Curve::kScale] / squares;
    const double curvature = std::isnormal(ratio) ? ratio : 1;
    const double one_row = curvature * squares / static_cast<double>(end_ - begin_);
    metric_.setZero();
    add_triangle(extra_.data() + curve_.outer_at(), curvature, metric_);
    Vector sizes = (metric_.diagonal().array() > 0).select(metric_.diagonal(), one_row + 1e-290);
    for (Index j = 0; metric == Metric::wary && !curve_.linear && j < sizes.size(); ++j) {
        const double size = std::max(std::abs(here_.parameters[j]), std::abs(curve_.start[j]));
        if (size > 1e-100) sizes[j] += one_row / size / size;
    }
    if (metric == Metric::even) sizes.setConstant(sizes.maxCoeff());
    if (curve_.linear)
        metric_.diagonal() += 1e-10 * sizes;
    else
        metric_ = sizes.asDiagonal();
}

}  // namespace outsample

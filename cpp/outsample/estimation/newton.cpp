#include "outsample/estimation/newton.hpp"

#include <algorithm>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

// Far from its minimum a linex fit gains one unit of the exponent a step, and exp ends at 709.
constexpr int kMostSteps = 800;
constexpr int kMostHalvings = 60;

}  // namespace

NewtonFitter::NewtonFitter(Index rows, int predictors, const FittingLoss& loss)
    : penalties(Vector::Zero(predictors)),
      tilt(penalties),
      coefficients(penalties),
      rows_(Matrix::Zero(rows + kLanes, predictors + 1)),
      loss_(loss),
      active_(predictors),
      here_{0, 0, penalties, Matrix::Zero(predictors, predictors)},
      there_(here_),
      factor_(predictors, predictors),
      step_(predictors),
      trial_(predictors) {}

FitStatus NewtonFitter::fit(Index begin, Index end) {
    if (warm_ && first_dropped() == kNone) {
        resume(begin, end);
        if (descend(begin, end) == FitStatus::converged) return FitStatus::converged;
    }
    FitStatus status = start_from_least_squares(begin, end);
    if (status == FitStatus::converged) {
        expand(begin, end, loss_, coefficients, here_);
        status = descend(begin, end);
    }
    warm_ = status == FitStatus::converged;
    return status;
}

int NewtonFitter::first_dropped() const {
    const auto found = std::find(active_.begin(), active_.end(), false);
    return found == active_.end() ? kNone : static_cast<int>(found - active_.begin());
}

// This also settles which predictors are redundant, which must not depend on the loss's weights.
FitStatus NewtonFitter::start_from_least_squares(Index begin, Index end) {
    std::fill(active_.begin(), active_.end(), true);
    coefficients.setZero();
    expand(begin, end, FittingLoss({}, 1), coefficients, here_);
    here_.gradient -= tilt;
    newton_step(true);
    coefficients = step_;
    return coefficients.allFinite() ? FitStatus::converged : FitStatus::overflow;
}

// If the sample has only grown, the last fit's sums need just the new rows.
void NewtonFitter::resume(Index begin, Index end) {
    if (begin != last_.begin || end < last_.end)
        return expand(begin, end, loss_, coefficients, here_);
    coefficients = last_.coefficients;
    newton_kernels().expand(rows_, last_.end, end, loss_, coefficients, there_);
    here_.value += there_.value + (tilt - last_.tilt).dot(coefficients);
    here_.size += there_.size;
    here_.gradient += there_.gradient + tilt - last_.tilt;
    here_.hessian += there_.hessian;
}

FitStatus NewtonFitter::descend(Index begin, Index end) {
    const auto finite = [](const Expansion& at) {
        return std::isfinite(at.value + at.size + at.hessian.trace());
    };
    if (!finite(here_)) return FitStatus::overflow;
    for (int steps = 0; steps < kMostSteps; ++steps) {
        if (steps % 16 == 15 || end - begin > 10000) checkpoint();
        // One huge error can make the Hessian singular far from the minimum; damping steps past it.
        const bool full_step = newton_step(false);
        if (!full_step) {
            here_.hessian.diagonal() *= 1 + 1e-8;
            if (!newton_step(false)) return FitStatus::diverged;
        }
        const double decrement = -here_.gradient.dot(step_);
        if (!std::isfinite(decrement)) return FitStatus::diverged;
        // The last step squares an error of 1e-5 into one of 1e-10.
        if (decrement <= 1e-10 * here_.size + kRedundantSize * static_cast<double>(end - begin)) {
            last_.begin = begin;
            last_.end = end;
            last_.coefficients = coefficients;
            last_.tilt = tilt;
            coefficients += step_;
            return full_step ? FitStatus::converged : FitStatus::diverged;
        }
        double length = 1;
        for (int halvings = 0;; ++halvings, length /= 2) {
            if (halvings == kMostHalvings) return FitStatus::diverged;
            trial_ = coefficients + length * step_;
            expand(begin, end, loss_, trial_, there_);
            if (!finite(there_)) continue;
            // The objective is convex, so a slope still downhill proves a fall too small to see.
            if (there_.value <= here_.value - 1e-4 * length * decrement ||
                there_.gradient.dot(step_) <= 0)
                break;
        }
        coefficients.swap(trial_);
        std::swap(here_, there_);
        if (coefficients.cwiseAbs().maxCoeff() > 1e30) return FitStatus::diverged;
    }
    return FitStatus::diverged;
}

void NewtonFitter::expand(Index begin, Index end, const FittingLoss& loss, const Vector& at,
                          Expansion& out) const {
    newton_kernels().expand(rows_, begin, end, loss, at, out);
    for (Index j = 0; j < at.size(); ++j) {
        out.value += (penalties[j] * at[j] + tilt[j]) * at[j];
        out.gradient[j] += 2 * penalties[j] * at[j] + tilt[j];
        out.hessian(j, j) += 2 * penalties[j];
    }
}

bool NewtonFitter::newton_step(bool may_drop) {
    factor_ = here_.hessian;
    step_ = -here_.gradient;
    return solve_in_order(factor_, step_, active_, may_drop) > 0;
}

// Eigen's L D L' pivots, and so would not drop the later of two copies.
double solve_in_order(Matrix& matrix, Vector& vector, std::span<char> active, bool may_drop) {
    const Index size = vector.size();
    // The last column has no use for its upper part, which keeps the diagonal as it was given.
    const auto given = [&](Index j) -> double& { return matrix(j - 1, size - 1); };
    for (Index j = 1; j < size; ++j) given(j) = matrix(j, j);
    double least_share = 1;
    for (Index j = 0; j < size; ++j) {
        const double pivot = matrix(j, j), whole = j > 0 ? given(j) : pivot;
        if (active[j] && !(pivot > 0 && pivot > 1e-13 * whole)) {
            if (!may_drop) return 0;
            active[j] = false;
        }
        if (!active[j]) continue;
        least_share = std::min(least_share, pivot / whole);
        for (Index i = size - 1; i > j; --i) {
            const double multiplier = matrix(i, j) / pivot;
            for (Index l = j + 1; l <= i; ++l) matrix(i, l) -= multiplier * matrix(l, j);
            vector[i] -= multiplier * vector[j];
        }
    }
    for (Index j = size - 1; j >= 0; --j) {
        for (Index i = j + 1; i < size; ++i) vector[j] -= matrix(i, j) * vector[i];
        vector[j] = active[j] ? vector[j] / matrix(j, j) : 0;
    }
    return least_share;
}

}  // namespace outsample

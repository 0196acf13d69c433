// M-estimation by Newton steps with a line search, warm-started from the previous fit.
#pragma once

#include "outsample/estimation/regression.hpp"
#include "outsample/runtime/isa.hpp"

namespace outsample {

// The sum of a loss over some rows, with its derivatives in the coefficients.
struct Expansion {
    double value;
    double size;  // the sum of slope * error, which sets the scale for convergence
    Vector gradient;
    Matrix hessian;  // the lower triangle
};

struct NewtonKernels {
    // `rows` holds the predictors and then the response, with at least kLanes rows after `end`.
    void (*expand)(const Matrix& rows, Index begin, Index end, const FittingLoss& loss,
                   const Vector& coefficients, Expansion& out);
    // Replaces each x by exp(x) - x - 1.
    void (*linex_in_place)(std::span<double> values);
    // Replaces each x by exp(x) - 1.
    void (*expm1_in_place)(std::span<double> values);
};

OUTSAMPLE_DECLARE_KERNELS(NewtonKernels, newton_kernels)

enum class FitStatus { converged, overflow, diverged, ceiling };

// Thrown with the earliest model that cannot be fitted, for the caller to name.
struct FitFailure {
    Index model;
    Index origin;
    FitStatus status;
};

// Solves a system, given by its lower triangle, in place over the active unknowns. An unknown whose
// pivot is not clearly positive is made inactive if that is allowed, and otherwise the result is
// zero. It is else the least share of a diagonal entry that the earlier unknowns leave.
double solve_in_order(Matrix& matrix, Vector& vector, std::span<char> active, bool may_drop);

class NewtonFitter {
public:
    NewtonFitter(Index rows, int predictors, const FittingLoss& loss);

    // Fill these before fitting: the predictors, then the response.
    auto rows() { return rows_.topRows(rows_.rows() - kLanes); }

    // Minimises the loss on rows [begin, end) + penalties' theta^2 + tilt' theta.
    FitStatus fit(Index begin, Index end);

    // Makes the next fit independent of the earlier ones.
    void forget() { warm_ = false; }

    // The first predictor that the last fit left out as redundant, or kNone.
    int first_dropped() const;

    Vector penalties, tilt, coefficients;

private:
    FitStatus start_from_least_squares(Index begin, Index end);
    void resume(Index begin, Index end);
    FitStatus descend(Index begin, Index end);  // from the expansion in here_
    void expand(Index begin, Index end, const FittingLoss& loss, const Vector& at,
                Expansion& out) const;
    bool newton_step(bool may_drop);

    Matrix rows_;
    FittingLoss loss_;
    bool warm_ = false;
    std::vector<char> active_;
    Expansion here_, there_;
    // What here_ was last expanded on.
    struct {
        Index begin = 0, end = 0;
        Vector coefficients, tilt;
    } last_;
    Matrix factor_;
    Vector step_, trial_;
};

}  // namespace outsample

// Kilian's (1999) bootstrap: whole new samples from a VAR in which the benchmark is true.
#pragma once

#include <functional>

#include "outsample/estimation/regression.hpp"

namespace outsample {

class KilianModel {
public:
    // The design's first model gives the target's one-step equation. Every other variable follows
    // an unrestricted autoregression in all of them, with lags chosen by Schwarz's criterion.
    explicit KilianModel(const Design& design);

    // Overwrites `series`, which has the shape of the design's.
    void simulate(std::uint64_t seed, Index resample, Matrix& series) const;

    Index lags() const { return lags_; }
    double cycles() const;

private:
    struct Equations {
        std::vector<Term> terms;
        Matrix coefficients;  // (constant, terms) x equations
    };

    Matrix predictors(std::span<const Term> terms, Index first, bool intercept) const;
    std::vector<Term> all_terms(Index lags) const;
    Index schwarz_lags() const;

    const Matrix& data_;
    Index lags_, depth_;
    Equations target_, others_;
    RowMatrix residuals_;
};

// The null distribution of statistic(regression, forecast errors), with the regression's own
// columns refitted on each new sample. One statistic costs roughly `cycles`.
std::vector<double> kilian_null(
    const Design& design, const KilianModel& model, const Regression& regression,
    const Draws& draws, double cycles,
    const std::function<double(const Regression&, const Vector&)>& statistic);

}  // namespace outsample

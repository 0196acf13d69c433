// A model fitted at every origin, as the tests that allow for its estimation see it.
#pragma once

#include "outsample/inference/refitting/recursive_bootstrap.hpp"

namespace outsample {

class KilianModel;

// How the fitting loss on some rows depends on the parameters.
struct Linearisation {
    // The Hessian's inverse times the sum of curvature * gradient * weight, for each weight.
    Matrix loadings(const MatrixView& weights) const;

    Matrix gradients;           // of the forecast: rows x parameters
    Vector slopes, curvatures;  // of the loss, in the error
    Matrix bend;  // the Hessian's part from the forecast's second derivatives; empty if none
};

// It refers to its regression and schedule, but its bootstrap does not.
class FittedModel {
public:
    FittedModel(const Regression& columns, const Schedule& origins)
        : regression(columns), schedule(origins) {}
    virtual ~FittedModel() = default;

    // Every row, at the fit to them all.
    virtual Matrix gradients() const = 0;
    virtual Linearisation at_full_sample() const = 0;
    // The rows that are forecast, each at its own origin's fit.
    virtual Linearisation at_forecasts() const = 0;

    virtual std::unique_ptr<RecursiveBootstrap> bootstrap() const = 0;

    // Whether nothing but rounding is left in the errors.
    bool fits_exactly() const;

    const Regression& regression;
    const Schedule& schedule;
    Vector errors, slopes;  // of the forecasts
    double error_unit = 1, slope_unit = 1;
};

// A linear model is fitted on the regression's own columns.
std::unique_ptr<FittedModel> fit_model(const Design& design, const Model& model,
                                       const Regression& regression, int workers);

// The null distribution of a statistic of the design's first model, which must be linear, when it
// is fitted again on each of Kilian's samples. One statistic costs roughly `cycles`.
std::vector<double> kilian_statistics(const Design& design, const KilianModel& kilian,
                                      const Regression& regression, const Draws& draws,
                                      double cycles,
                                      const std::function<double(const FittedModel&)>& statistic);

}  // namespace outsample

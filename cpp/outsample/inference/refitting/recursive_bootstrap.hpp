// Corradi and Swanson's (2007) block bootstrap for recursively estimated models.
#pragma once

#include <functional>

#include "outsample/estimation/lane_sample.hpp"
#include "outsample/resampling/blocks.hpp"

namespace outsample {

// The last two are the paper's invalid baselines.
enum class Refit { recentred, standard, none };

class RecursiveBootstrap {
public:
    struct Workspace {
        LaneDates dates;
        LaneSample sample;
        std::vector<Lanes> errors;
    };

    // It serves the regression's own columns, in the regression's units.
    RecursiveBootstrap(const Regression& regression, const Schedule& schedule);

    // Calls visit(residuals of all rows) at each origin's coefficients. A resampled statistic is
    // centred on means of these, and not on the sample's statistic: equations (9) and (19).
    void for_each_origin(const std::function<void(Vector&)>& visit) const;

    // Writes the forecast errors of the workspace's resampled rows, or NaN where a fit fails.
    void resample(Refit refit, Workspace& work) const;

    const Vector& errors() const { return errors_; }
    const FittingLoss& loss() const { return loss_; }
    const Schedule& schedule() const { return schedule_; }
    double cycles() const;

private:
    Schedule schedule_;
    FittingLoss loss_;
    RowMatrix rows_;  // the predictors, then the response
    Matrix coefficients_;
    RowMatrix mean_scores_;
    Vector errors_;
};

// Politis and White's length for the terms of a statistic, at least the horizon and below `limit`.
Index automatic_block_length(const Matrix& terms, Index horizon, Index limit);

}  // namespace outsample

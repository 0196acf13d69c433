// Corradi and Swanson's (2007) block bootstrap for recursively estimated models.
#pragma once

#include <functional>
#include <memory>

#include "outsample/estimation/lane_sample.hpp"
#include "outsample/resampling/blocks.hpp"
#include "outsample/runtime/batches.hpp"

namespace outsample {

struct Curve;

// The last two are the paper's invalid baselines.
enum class Refit { recentred, standard, none };

// What is wanted of some fits: their errors, the fitting loss's slopes there, or each parameter's
// sum over the origins less the sample's.
enum class Yield { errors, slopes, parameters };

class RecursiveBootstrap {
public:
    struct Workspace {
        LaneDates dates;
        LaneSample sample;
        std::vector<Lanes> values;
        int lanes = kLanes;  // those that hold resamples which were asked for

        void draw(Index rows, Index block_length, const Draws& draws, Index first) {
            dates.draw(moving_blocks(rows, block_length), draws.seed, first);
            lanes = lanes_in_use(draws, first);
        }
    };

    virtual ~RecursiveBootstrap() = default;

    // Calls visit(errors or slopes of all rows) at each origin's parameters. A resampled statistic
    // is centred on means of these, and not on the sample's statistic: equations (9) and (19).
    virtual void for_each_origin(Yield yield, const std::function<void(Vector&)>& visit) const = 0;

    // Writes the values of the workspace's resampled rows, or NaN where a fit fails.
    virtual void resample(Refit refit, Yield yield, Workspace& work) const = 0;

    // Of one call of resample.
    virtual double cycles() const = 0;

    // How many resamples so far left a nonlinear model no minimum, and took one step in its place.
    virtual Index linearised() const { return 0; }
};

// It serves the regression's own columns, in the regression's units.
std::unique_ptr<RecursiveBootstrap> linear_bootstrap(const Regression& regression,
                                                     const Schedule& schedule);

// `path` has the sample's parameters at each origin.
std::unique_ptr<RecursiveBootstrap> curve_bootstrap(std::shared_ptr<const Curve> curve,
                                                    const Schedule& schedule, const Matrix& path);

// Politis and White's length for the terms of a statistic, at least the horizon and below `limit`.
Index automatic_block_length(const Matrix& terms, Index horizon, Index limit);

}  // namespace outsample

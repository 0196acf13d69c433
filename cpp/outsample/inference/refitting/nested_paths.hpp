// The residual-block bootstrap of a persistent target, which cannot be cut into blocks of rows.
//
// The predictors stay where they are. Blocks of one-step residuals take random signs, and the
// target is rebuilt from them one date at a time, along with the part of each predictor that it
// drives. A row's response is then the error of forecasting that path `horizon` dates ahead.
#pragma once

#include "outsample/estimation/lane_sample.hpp"

namespace outsample {

class PathSampler {
public:
    struct Workspace {
        std::vector<Lanes> shocks;  // by step
        std::vector<Lanes> gaps;    // dates x variables: the new path less the real one
    };

    // The regression holds the benchmark's columns and then every extra one. A `block_length` of
    // zero is chosen from the data.
    PathSampler(const Design& design, const Regression& regression, Index block_length);

    void draw(std::uint64_t seed, Index first, Workspace& work, LaneSample& sample) const;

    Index block_length() const { return block_length_; }

private:
    struct Effect {
        Term term;
        double size;
    };

    // How a variable answers to the past and to the target's shock, with each in its own unit.
    struct Equation {
        int variable;
        std::vector<Effect> effects;
        double loading;
        Vector real_shocks;  // what the new shocks replace
    };

    void fit_target();
    void correct_root(Equation& target) const;
    void fit_follower(int variable);
    void trace_impulse();
    void rebuild(Workspace& work, bool from_real) const;
    void draw_shocks(std::uint64_t seed, Index first, Workspace& work) const;

    const Design& design_;
    const Regression& regression_;
    Index block_length_;
    Vector units_;                     // of each variable
    Vector residuals_;                 // one step ahead, of the regression on all the columns
    std::vector<Equation> equations_;  // the target's first
    std::vector<double> impulse_;      // a shock's weight in the errors, by its age
};

// The Newey-West bandwidth of some residuals, rounded up, and at most a third of them.
Index automatic_block_length(const Vector& residuals);

}  // namespace outsample

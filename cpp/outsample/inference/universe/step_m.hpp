// Romano and Wolf's (2005) stepwise test, in one streaming pass.
#pragma once

#include "outsample/inference/step_down.hpp"
#include "outsample/resampling/scanner.hpp"

namespace outsample {

// A step-down that takes its models a panel at a time, and tells the scanner what it can ignore.
class PanelSteps {
public:
    // Statistics below `floor`, resampled or not, count as equal to it.
    PanelSteps(Index resamples, Studentize studentize, double floor);

    void start(const Panel& panel);
    void add(Index resample, int group, const Lanes& resampled);

    // For each resample, the value below which this panel's models change nothing.
    Series thresholds() const { return thresholds_; }
    StepDown take_steps() { return std::move(steps_); }

private:
    StepDown steps_;
    Studentize studentize_;
    double floor_;
    std::vector<double> thresholds_;
    double level_ = kInfinity;  // they hold for any model whose statistic is at least this
    Formula::ByModel statistics_, scales_;
};

struct StepMScan {
    ModelStatistics models;
    StepDown steps;
};

StepMScan step_m(const Differentials& differentials, const BlockScheme& scheme,
                 Studentize studentize, const Draws& draws);

}  // namespace outsample

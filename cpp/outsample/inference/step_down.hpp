// Romano and Wolf's (2016) adjusted p-values, from models that arrive in any order.
//
// A resample counts against the level t when some model with a statistic of at most t has a
// resampled statistic of at least t. So each model covers the levels from its statistic to its
// resampled one, and a resample needs to keep only their union, which is a few intervals.
#pragma once

#include "outsample/runtime/types.hpp"

namespace outsample {

struct Interval {
    double low, high;
};

// A union of intervals. Most resamples have just one, which then takes no memory of its own.
class Intervals {
public:
    void cover(Interval interval);

    // Disjoint and rising.
    std::span<const Interval> parts() const {
        if (!several_.empty()) return several_;
        return {&single_, single_.low <= single_.high ? 1u : 0u};
    }

private:
    Interval single_{kInfinity, -kInfinity};  // empty at first, and unused once there are several
    std::vector<Interval> several_;
};

class StepDown {
public:
    explicit StepDown(Index resamples) : maxima(resamples, -kInfinity), covered(resamples) {}

    // `scale` is the typical size of the model's resampled statistic.
    // Threads may add to different resamples at once, so resamples must share no storage.
    void add(Index resample, double statistic, double resampled, double scale);

    // Up to this value, a model whose statistic is at least `level` changes nothing.
    double threshold(Index resample, double level) const;

    // Takes in other models, whose resamples are ours from `first` on.
    void merge(StepDown other, Index first = 0);

    // A model whose statistic is NaN takes no part, and gets 1.
    std::vector<double> pvalues(Series statistics) const;

    std::vector<double> maxima;
    std::vector<Intervals> covered;
};

}  // namespace outsample

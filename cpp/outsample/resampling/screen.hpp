// A pass in 16-bit integers that rules out the models which cannot raise a resample's maximum.
//
// It works with upper bounds that allow for every rounding error it makes; screen.cpp proves them.
// Whatever it cannot rule out is recomputed in double precision, so no result depends on it.
#pragma once

#include "outsample/resampling/formula.hpp"
#include "outsample/resampling/screen_plan.hpp"

namespace outsample {

template <class Value>
struct alignas(64) PanelRow {
    Value model[kPanelWidth];
};

// A resample, with a bit for each model of the panel that may be above a threshold.
struct Candidate {
    std::uint32_t resample, models;
};

// A `Formula` in the steps of each model's grid, rounded in the safe direction.
struct ScreenBounds {
    int centrings;
    double threshold_scale;
    float relative_slack;  // of a resample's own variance
    PanelRow<float> offsets[kMostCentrings];
    PanelRow<float> deviation, least_deviation, most_deviation;
};

// What one resample has added up in the tiles so far.
struct ScreenMemory {
    std::vector<PanelRow<std::int32_t>> totals;
    std::vector<PanelRow<float>> squares, by_length;
};

class Screen {
public:
    Screen(const ResampleBatch& batch, const BlockScheme& scheme, bool own_variance);

    // Lists the resamples in which some model's statistic may reach thresholds[resample][centring].
    // With several centrings, no threshold may be negative.
    std::span<const Candidate> candidates(const Panel& panel, const Formula& formula,
                                          Series thresholds);

private:
    Formula::ByModel grids(const Panel& panel) const;
    ScreenBounds bounds(const Panel& panel, const Formula& formula,
                        const Formula::ByModel& grids) const;

    ScreenPlan plan_;
    std::vector<PanelRow<std::uint16_t>> rows_;
    ScreenMemory memory_;
    std::vector<Candidate> candidates_;
};

struct ScreenKernels {
    // Rounds prefix sums times `grids` to whole numbers, and keeps their low 16 bits.
    void (*round_rows)(const Panel& panel, const double* grids, PanelRow<std::uint16_t>* rows);
    // Returns the end of the candidates that it wrote.
    Candidate* (*screen)(const ScreenPlan& plan, const PanelRow<std::uint16_t>* rows,
                         const ScreenBounds& bounds, const double* thresholds, ScreenMemory& memory,
                         Candidate* candidates);
};

OUTSAMPLE_DECLARE_KERNELS(ScreenKernels, screen_kernels)

}  // namespace outsample

// A single-precision pass that rules out the models which cannot raise a resample's maximum.
//
// It works with upper bounds that allow for every rounding error it makes. Whatever it cannot rule
// out is recomputed in double precision, so no result depends on it.
#pragma once

#include "outsample/resampling/panel.hpp"

namespace outsample {

inline constexpr int kMostCentrings = 3;

// The blocks of consecutive resamples.
struct ResampleBatch {
    void draw(const BlockScheme& scheme, std::uint64_t seed, Index first, Index count);

    Index size() const { return std::ssize(ends) - 1; }
    std::span<const Block> operator[](Index resample) const {
        return {blocks.data() + ends[resample], blocks.data() + ends[resample + 1]};
    }

    std::vector<Block> blocks;
    std::vector<Index> ends;
};

// A batch rearranged so that the screen reads one cache-sized tile of dates at a time.
struct ScreenPlan {
    // Byte offsets of a block's two prefix sums.
    struct Ends {
        std::uint32_t from, to;
    };
    // The blocks of one resample that start in one tile, padded to an even count.
    struct Visit {
        std::uint32_t resample, pairs;
    };
    static constexpr Index kTileDates = 256;
    static constexpr Index kCountGroup = 4;  // resamples that share a pass of the matrix product

    static Coarse best_form(const BlockScheme& scheme, bool own_variance);
    void arrange(const ResampleBatch& batch, Index dates, Coarse form, bool own_variance);

    Index dates = 0;
    Index resamples = 0;
    Index tiles = 0;
    bool own_variance = false;
    // For prefix sums: tile by tile, in rising order of count so that branches are predictable.
    std::vector<Visit> visits;
    std::vector<Ends> ends;
    std::vector<float> lengths;
    // For the matrix product: how often each date is drawn, by [tile][group][date][resample].
    std::vector<float> counts;
    std::vector<float> squared_lengths;
    // What the error bounds need.
    Index most_blocks = 0;
    Index longest_sum = 0;
    double most_squared_lengths = 0;

private:
    void arrange_ends(const ResampleBatch& batch);
    void arrange_counts(const ResampleBatch& batch);
};

// What turns a resample's sum into an upper bound on each model's statistic.
struct ScreenBounds {
    int centrings;
    PanelRow offset[kMostCentrings];  // includes the rounding error of the sum
    PanelRow scale;
    PanelRow variance_slack;
    float relative_slack;
    double threshold_scale;
};

struct ScreenKernels {
    // Sets bit i of flags[b] unless model i is certainly at or below thresholds[b][c] for every
    // centring c. `partial` is scratch space of three rows for each resample.
    void (*screen)(const Panel& panel, const ScreenPlan& plan, const ScreenBounds& bounds,
                   const double* thresholds, PanelRow* partial, std::uint32_t* flags);
};

OUTSAMPLE_DECLARE_KERNELS(ScreenKernels, screen_kernels)

}  // namespace outsample

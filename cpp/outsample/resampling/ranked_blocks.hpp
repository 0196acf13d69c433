// Each resample's blocks from long to short, for the screen's bound on its own deviation.
//
// The longest eighth of a stationary resample's blocks hold over a third of its variance, which is
// mostly enough to show that no statistic in a panel can matter.
#pragma once

#include "outsample/resampling/screen_plan.hpp"

namespace outsample {

struct RankedBlocks {
    static constexpr int kBundleBlocks = 8;
    static constexpr Index kLongestBlock = 8191;

    // The last bundle of a resample is filled up with empty blocks.
    struct Bundle {
        std::uint32_t from[kBundleBlocks], to[kBundleBlocks];  // rows, in the plan's steps
        std::uint32_t lengths[kBundleBlocks / 2];              // two each, from the low bits up
        float squared_lengths;
    };
    struct Resample {
        std::uint32_t first, end;  // of its bundles
        float block_error;         // the norm of its blocks' errors, in steps of the screen's grid
        float mean_weight;         // the norm of its lengths, over the dates
    };

    RankedBlocks(const ResampleBatch& batch, const BlockScheme& scheme);

    std::vector<Bundle> bundles;
    std::vector<Resample> resamples;
    Index longest_block;
};

}  // namespace outsample

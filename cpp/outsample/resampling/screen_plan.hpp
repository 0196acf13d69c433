// A batch of resamples, rearranged so that the screen reads one cache-sized tile of dates at a
// time.
#pragma once

#include "outsample/resampling/panel.hpp"

namespace outsample {

// A resample's sum is a sum of terms, each one prefix sum less another. They are the fewest that
// give each date of a tile the weight (times drawn - 1): a block that starts where another ends
// then costs nothing.
struct ScreenPlan {
    // Rows are counted from the tile's first, in a step that an address can be scaled by for free.
    static constexpr int kStepBytes = 8;
    static constexpr int kStepsPerRow = kPanelWidth * sizeof(std::int16_t) / kStepBytes;
    static constexpr Index kMostTileDates =
        6 * kStretch;  // 24 kB of rows, which fit the first cache
    // Resamples that pass through all the tiles together, so that their sums stay in cache.
    static constexpr Index kCohort = 512;

    // Two terms.
    struct alignas(8) Pair {
        std::uint16_t from[2], to[2];
    };
    // One resample's terms in one tile, padded to an even number.
    struct Visit {
        std::uint32_t member;  // of its cohort
        std::uint32_t pairs;
    };

    // Whether a plan can describe such resamples, and their blocks are short enough to repay one.
    static bool suits(const BlockScheme& scheme);

    ScreenPlan(const ResampleBatch& batch, const BlockScheme& scheme);

    Index dates;
    Index tile_dates, tiles;

    // By cohort, then tile, then rising number of pairs, so that branches are predictable.
    std::vector<Visit> visits;
    std::vector<Pair> ends;
    std::vector<float> sum_errors;  // of each resample, in steps of the screen's grid

    Index most_blocks = 0;
    Index most_terms_in_visit = 0;
    double largest_weights = 0;  // the sum of squares of the weights that a visit gives its dates
};

}  // namespace outsample

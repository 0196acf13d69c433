// A batch of resamples, rearranged so that the screen reads one cache-sized tile of dates at a
// time.
#pragma once

#include "outsample/resampling/panel.hpp"

namespace outsample {

// The blocks of consecutive resamples.
struct ResampleBatch {
    void draw(const BlockScheme& scheme, std::uint64_t seed, Index first, Index count);

    Index size() const { return std::ssize(ends) - 1; }
    std::span<const Block> operator[](Index resample) const {
        return {blocks.data() + ends[resample], blocks.data() + ends[resample + 1]};
    }

    // Asks for a resample's first blocks; the processor follows on by itself.
    void prefetch(Index resample) const;

    std::vector<Block> blocks;
    std::vector<Index> ends;
    Index longest_block = 0;
};

// A resample's sum is a sum of terms, each one prefix sum less another. For its own variance the
// terms must be its blocks, and each belongs to the tile where it starts. Otherwise they are the
// fewest that give each date of a tile the weight (times drawn - 1): a block that starts where
// another ends then costs nothing.
struct ScreenPlan {
    // Rows are counted from the tile's first, in a step that an address can be scaled by for free.
    static constexpr int kStepBytes = 8;
    static constexpr int kStepsPerRow = kPanelWidth * sizeof(std::int16_t) / kStepBytes;
    // Resamples that pass through all the tiles together, so that their sums stay in cache.
    static constexpr Index kCohort = 512;

    // One resample's terms in one tile, padded to an even number.
    struct Visit {
        std::uint32_t member;  // of its cohort
        std::uint32_t pairs;
    };
    // What the bounds need to know of one resample. Errors are in steps of the screen's grid.
    struct Shape {
        float sum_error;
        float deviation_error;
        float squared_lengths;
    };

    // Whether a plan can describe the batch, and its blocks are short enough to repay one.
    static bool suits(const BlockScheme& scheme, const ResampleBatch& batch);

    ScreenPlan(const ResampleBatch& batch, const BlockScheme& scheme, bool own_variance);

    Index dates;
    bool own_variance;
    Index tile_dates, tiles;
    Index reach;  // how far past its tile a term can end

    // By cohort, then tile, then rising number of pairs, so that branches are predictable.
    std::vector<Visit> visits;
    std::vector<std::uint64_t> ends;     // of each pair, from the low bits up: from, to, from, to
    std::vector<std::uint32_t> lengths;  // of each pair likewise, if they are blocks
    std::vector<Shape> shapes;

    Index most_blocks = 0;
    Index most_terms_in_visit = 0;
    double largest_weights = 0;  // the sum of squares of the weights that a visit gives its dates
};

}  // namespace outsample

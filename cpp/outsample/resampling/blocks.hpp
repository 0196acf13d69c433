// The one resampler: stationary, circular and moving blocks.
#pragma once

#include "outsample/runtime/types.hpp"

namespace outsample {

enum class Bootstrap { stationary, circular, moving };

struct BlockScheme {
    Bootstrap bootstrap;
    Index dates;
    double block_length;  // the mean length if stationary, and otherwise a whole number

    double blocks_per_resample() const { return static_cast<double>(dates) / block_length + 1; }
};

// Consecutive dates, wrapping round from the last to the first.
struct Block {
    std::uint32_t start;
    std::uint32_t length;
};

// Appends the blocks of one resample; their lengths add up to the number of dates.
void draw_blocks(const BlockScheme& scheme, std::uint64_t seed, Index resample,
                 std::vector<Block>& blocks);

// A centred column sums to zero, so its prefix sums are periodic: a block's sum is the one at `to`
// less the one at `from`, even if it wraps.
struct BlockEnds {
    std::uint32_t from, to;  // `to` is from 1 to the number of dates

    bool wraps() const { return to <= from; }
    std::uint32_t length(Index dates) const {
        return to - from + (wraps() ? static_cast<std::uint32_t>(dates) : 0);
    }
};

// The same blocks for many resamples. Most of their lengths come from a table, not a logarithm.
class BlockSource {
public:
    explicit BlockSource(const BlockScheme& scheme);

    const BlockScheme& scheme() const { return scheme_; }
    struct Drawn {
        std::span<const BlockEnds> blocks;
        Index longest;
    };
    // `room` holds a block for each date.
    Drawn draw(std::uint64_t seed, Index resample, BlockEnds* room) const;

private:
    BlockScheme scheme_;
    double inverse_rate_;  // turns the logarithm of a uniform into a length
    // For each cell of the uniforms, the one length that they all give, or else zero.
    std::vector<std::uint32_t> lengths_;
};

// Writes the same resample date by date, `step` entries apart, and marks where blocks begin.
void draw_dates(const BlockScheme& scheme, std::uint64_t seed, Index resample, std::int64_t* dates,
                Index step = 1, bool* starts = nullptr);

// The dates of eight consecutive resamples, position by position.
class LaneDates {
public:
    void draw(const BlockScheme& scheme, std::uint64_t seed, Index first) {
        dates_.resize(scheme.dates * kLanes);
        for (int lane = 0; lane < kLanes; ++lane)
            draw_dates(scheme, seed, first + lane, &dates_[lane], kLanes);
    }
    const std::int64_t* operator[](Index position) const { return &dates_[position * kLanes]; }

private:
    std::vector<std::int64_t> dates_;
};

inline BlockScheme moving_blocks(Index dates, Index length) {
    return {Bootstrap::moving, dates, static_cast<double>(length)};
}

}  // namespace outsample

#include "outsample/resampling/blocks.hpp"

#include <algorithm>

#include "outsample/runtime/random.hpp"

namespace outsample {
namespace {

template <class Visit>
void for_each_block(const BlockScheme& scheme, std::uint64_t seed, Index resample, Visit visit) {
    RandomStream stream(seed, resample);
    const Index dates = scheme.dates;
    if (scheme.bootstrap != Bootstrap::stationary || scheme.block_length == 1) {
        const auto length = static_cast<Index>(scheme.block_length);
        const Index starts = scheme.bootstrap == Bootstrap::moving ? dates - length + 1 : dates;
        for (Index left = dates; left > 0; left -= length) {
            visit(stream.below(starts), std::min(length, left));
        }
        return;
    }
    const double inverse_rate = 1 / std::log1p(-1 / scheme.block_length);
    for (Index left = dates; left > 0;) {
        // The start takes the high half of the product; the low half is a fresh uniform.
        const auto [start, rest] = multiply_wide(stream.word(), dates);
        const double uniform = static_cast<double>(static_cast<Index>(rest >> 11) + 1) * 0x1p-53;
        const Index length =
            std::min(1 + static_cast<Index>(std::log(uniform) * inverse_rate), left);
        visit(static_cast<Index>(start), length);
        left -= length;
    }
}

}  // namespace

void draw_blocks(const BlockScheme& scheme, std::uint64_t seed, Index resample,
                 std::vector<Block>& blocks) {
    for_each_block(scheme, seed, resample, [&](Index start, Index length) {
        Block& block = blocks.emplace_back();
        block.start = static_cast<std::uint32_t>(start);
        block.length = static_cast<std::uint32_t>(length);
    });
}

void draw_dates(const BlockScheme& scheme, std::uint64_t seed, Index resample, std::int64_t* dates,
                Index step, bool* starts) {
    const Index count = scheme.dates;
    for_each_block(scheme, seed, resample, [&, step](Index start, Index length) {
        const Index unwrapped = std::min(length, count - start);
        for (Index i = 0; i < unwrapped; ++i) dates[i * step] = start + i;
        for (Index i = unwrapped; i < length; ++i) dates[i * step] = i - unwrapped;
        dates += length * step;
        if (!starts) return;
        *starts = true;
        starts = std::fill_n(starts + 1, length - 1, false);
    });
}

}  // namespace outsample

#include "outsample/resampling/batch.hpp"

#include <algorithm>
#include <memory>

namespace outsample {

void ResampleBatch::draw(std::uint64_t seed, Index first, Index count) {
    const BlockScheme& scheme = source_.scheme();
    const auto dates = static_cast<std::uint32_t>(scheme.dates);
    blocks_.clear();
    blocks_.reserve(
        static_cast<std::size_t>(1.05 * scheme.blocks_per_resample() * static_cast<double>(count)));
    starts_.assign(1, 0);
    const std::unique_ptr<Block[]> room(new Block[dates]);  // most of it is never touched
    std::uint32_t longest = 0;
    for (Index resample = first; resample < first + count; ++resample) {
        const std::span<const Block> drawn = source_.draw(seed, resample, room.get());
        blocks_.resize(blocks_.size() + drawn.size());
        BlockEnds* ends = &blocks_[starts_.back()];
        for (const auto [start, length] : drawn) {
            *ends++ = {start, start + length - (start + length > dates ? dates : 0)};
            longest = std::max(longest, length);
        }
        starts_.push_back(std::ssize(blocks_));
    }
    longest_block_ = longest;
}

}  // namespace outsample

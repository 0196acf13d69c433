#include "outsample/resampling/ranked_blocks.hpp"

#include <algorithm>
#include <numeric>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr double kBlockError = 1.125;

// Any order gives a valid bound, so a counting sort into a few classes will do.
void rank_by_length(std::span<const BlockEnds> blocks, const BlockScheme& scheme,
                    std::vector<Block>& ranked) {
    constexpr std::uint32_t kClasses = 32, kClassesToTheMean = 8;
    const auto scale = static_cast<std::uint32_t>(256 * kClassesToTheMean / scheme.block_length);
    const auto class_of = [&](BlockEnds block) {
        return kClasses - 1 - std::min(block.length(scheme.dates) * scale / 256, kClasses - 1);
    };
    std::array<std::uint32_t, kClasses + 1> next{};
    for (const BlockEnds block : blocks) ++next[class_of(block) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    ranked.resize(blocks.size());
    for (const BlockEnds block : blocks)
        ranked[next[class_of(block)]++] = {block.from, block.length(scheme.dates)};
}

RankedBlocks::Bundle bundle_of(const Block* blocks, Index dates) {
    RankedBlocks::Bundle bundle{};
    std::uint32_t squared_lengths = 0;
    for (int i = 0; i < RankedBlocks::kBundleBlocks; ++i) {
        const auto [start, length] = blocks[i];
        const std::uint32_t end = start + length, last = static_cast<std::uint32_t>(dates);
        bundle.from[i] = start * ScreenPlan::kStepsPerRow;
        bundle.to[i] = (end > last ? end - last : end) * ScreenPlan::kStepsPerRow;
        squared_lengths += length * length;
    }
    for (int i = 0; i < RankedBlocks::kBundleBlocks; i += 2)
        bundle.lengths[i / 2] = blocks[i].length | blocks[i + 1].length << 16;
    bundle.squared_lengths = static_cast<float>(squared_lengths);
    return bundle;
}

}  // namespace

RankedBlocks::RankedBlocks(const ResampleBatch& batch, const BlockScheme& scheme)
    : longest_block(batch.longest_block()) {
    bundles.reserve(batch.blocks() / kBundleBlocks + batch.size());
    resamples.reserve(batch.size());
    std::vector<Block> ranked;
    for (Index resample = 0; resample < batch.size(); ++resample) {
        if (resample % ScreenPlan::kCohort == 0) checkpoint();
        rank_by_length(batch[resample], scheme, ranked);
        const Index blocks = std::ssize(ranked);
        ranked.resize(kBundleBlocks * ceil_div(blocks, kBundleBlocks));
        const auto first = static_cast<std::uint32_t>(bundles.size());
        double squared_lengths = 0;
        for (Index i = 0; i < blocks; i += kBundleBlocks)
            squared_lengths +=
                bundles.emplace_back(bundle_of(&ranked[i], scheme.dates)).squared_lengths;
        resamples.push_back(
            {first, static_cast<std::uint32_t>(bundles.size()),
             static_cast<float>(kBlockError * std::sqrt(static_cast<double>(blocks))),
             static_cast<float>(std::sqrt(squared_lengths) / static_cast<double>(scheme.dates))});
    }
}

}  // namespace outsample

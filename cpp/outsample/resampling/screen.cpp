#include "outsample/resampling/screen.hpp"

#include <algorithm>
#include <numeric>

#include "outsample/runtime/parallel.hpp"

namespace outsample {

void ResampleBatch::draw(const BlockScheme& scheme, std::uint64_t seed, Index first, Index count) {
    blocks.clear();
    blocks.reserve(
        static_cast<std::size_t>(1.05 * scheme.blocks_per_resample() * static_cast<double>(count)));
    ends.assign(1, 0);
    for (Index resample = first; resample < first + count; ++resample) {
        draw_blocks(scheme, seed, resample, blocks);
        ends.push_back(std::ssize(blocks));
    }
}

Coarse ScreenPlan::best_form(const BlockScheme& scheme, bool own_variance) {
    if (scheme.dates >= (Index{1} << 32) / Index{sizeof(PanelRow)}) return Coarse::none;
    // A resample's own variance needs block sums, which counts give only for blocks of one date.
    const double product_wins_up_to = own_variance ? 1.0 : 2.5;
    return scheme.block_length <= product_wins_up_to ? Coarse::values : Coarse::prefix_sums;
}

void ScreenPlan::arrange(const ResampleBatch& batch, Index date_count, Coarse form, bool variance) {
    dates = date_count;
    resamples = batch.size();
    tiles = ceil_div(dates, kTileDates);
    own_variance = variance;
    squared_lengths.assign(resamples, 0);
    most_blocks = 0;
    most_squared_lengths = 0;
    for (Index resample = 0; resample < resamples; ++resample) {
        most_blocks = std::max(most_blocks, std::ssize(batch[resample]));
        if (!own_variance) continue;
        double squares = 0;
        for (const Block block : batch[resample]) squares += 1.0 * block.length * block.length;
        squared_lengths[resample] = static_cast<float>(squares);
        most_squared_lengths = std::max(most_squared_lengths, squares);
    }
    form == Coarse::values ? arrange_counts(batch) : arrange_ends(batch);
}

void ScreenPlan::arrange_ends(const ResampleBatch& batch) {
    // First the number of blocks in each (tile, resample) cell, then where the cell is written.
    std::vector<std::uint32_t> cell(tiles * resamples, 0);
    for (Index resample = 0; resample < resamples; ++resample) {
        for (const Block block : batch[resample])
            ++cell[resample * tiles + block.start / kTileDates];
    }
    const std::uint32_t most_pairs = (*std::max_element(cell.begin(), cell.end()) + 1) / 2;
    longest_sum = 2 * Index{most_pairs} + tiles;

    visits.resize(cell.size());
    std::vector<std::uint32_t> rank(most_pairs + 2);
    std::uint32_t written = 0;
    for (Index tile = 0; tile < tiles; ++tile) {
        const auto pairs = [&](Index resample) { return (cell[resample * tiles + tile] + 1) / 2; };
        std::fill(rank.begin(), rank.end(), 0);
        for (Index resample = 0; resample < resamples; ++resample) ++rank[pairs(resample) + 1];
        std::partial_sum(rank.begin(), rank.end(), rank.begin());
        const std::span in_tile(visits.data() + tile * resamples, resamples);
        for (Index resample = 0; resample < resamples; ++resample) {
            in_tile[rank[pairs(resample)]++] = {static_cast<std::uint32_t>(resample),
                                                pairs(resample)};
        }
        for (const Visit visit : in_tile) {
            cell[visit.resample * tiles + tile] = written;
            written += 2 * visit.pairs;
        }
    }
    checkpoint();

    ends.assign(written, {0, 0});
    lengths.assign(own_variance ? written : 0, 0);
    for (Index resample = 0; resample < resamples; ++resample) {
        for (const Block block : batch[resample]) {
            const std::uint32_t slot = cell[resample * tiles + block.start / kTileDates]++;
            const Index end = Index{block.start} + block.length;
            ends[slot].from = static_cast<std::uint32_t>(block.start * sizeof(PanelRow));
            ends[slot].to =
                static_cast<std::uint32_t>((end > dates ? end - dates : end) * sizeof(PanelRow));
            if (own_variance) lengths[slot] = static_cast<float>(block.length);
        }
    }
}

void ScreenPlan::arrange_counts(const ResampleBatch& batch) {
    longest_sum = kTileDates + tiles;
    const Index groups = ceil_div(resamples, kCountGroup);
    counts.assign(groups * kCountGroup * dates, 0);
    std::vector<std::int32_t> change(dates + 1);
    for (Index resample = 0; resample < resamples; ++resample) {
        std::fill(change.begin(), change.end(), 0);
        for (const Block block : batch[resample]) {
            const Index end = Index{block.start} + block.length;
            ++change[block.start];
            --change[end > dates ? end - dates : end];
            if (end > dates) ++change[0];
        }
        std::int32_t count = 0;
        for (Index begin = 0; begin < dates; begin += kTileDates) {
            const Index length = std::min(kTileDates, dates - begin);
            float* to =
                counts.data() + (begin * groups + resample / kCountGroup * length) * kCountGroup;
            for (Index date = 0; date < length; ++date) {
                count += change[begin + date];
                to[date * kCountGroup + resample % kCountGroup] = static_cast<float>(count);
            }
        }
    }
}

}  // namespace outsample

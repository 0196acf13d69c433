// Bounds on one resample's own deviation: step 3 of the proof in screen.cpp. For *_kernels.cpp
// files only.
#pragma once

#include "outsample/resampling/screen_rows.hpp"

namespace outsample::OUTSAMPLE_TARGET {

class OwnDeviation {
public:
    OUTSAMPLE_INLINE OwnDeviation(const ScreenPass& pass, int half, Index resample,
                                  const Floats& mean)
        : mean_(mean), rows_(pass.rows + half * kRowsToSecondHalf) {
        const RankedBlocks::Resample& own = pass.ranked->resamples[resample];
        first_ = pass.ranked->bundles.data() + own.first;
        end_ = pass.ranked->bundles.data() + own.end;
        slack_ = static_cast<float>(4 * (own.end - own.first) + 32) * 0x1p-24f;
        error_ = own.block_error + own.mean_weight * (pass.plan.sum_errors[resample] +
                                                      pass.halves[half].largest_sum_error);
    }

    // The lanes where `wanted` is positive and the deviation may be less. It reads no more blocks
    // than it must.
    OUTSAMPLE_INLINE std::uint32_t may_be_below(const Floats& wanted) const {
        const Floats reach = wanted + error_;
        Floats lacking =
            if_greater(wanted, Floats{}, reach * reach, broadcast<kPanelWidth>(-1e30f));
        for (const Bundle* bundle = first_; bundle != end_ && positive_lanes(lacking); ++bundle)
            lacking -= variance(*bundle, 1 - slack_);
        return positive_lanes(lacking);
    }

    OUTSAMPLE_INLINE Floats greatest() const {
        Floats sum{};
        for (const Bundle* bundle = first_; bundle != end_; ++bundle)
            sum += variance(*bundle, 1 + slack_);
        float lanes[kPanelWidth];
        store(lanes, max(sum, Floats{}));
        for (float& lane : lanes) lane = std::sqrt(lane);
        return load<kPanelWidth>(lanes) + error_;
    }

private:
    using Bundle = RankedBlocks::Bundle;

    OUTSAMPLE_INLINE Floats variance(const Bundle& bundle, float allowance) const {
        Integers squares{}, by_length{};
        for (int block = 0; block < RankedBlocks::kBundleBlocks; block += 2) {
            // Register by register, since the running sums leave few to spare.
            for (int i = 0; i < Shorts::kParts; ++i) {
                add_products(i, block_part(bundle, block, i), block_part(bundle, block + 1, i),
                             bundle.lengths[block / 2], squares, by_length);
            }
        }
        return (as_floats(squares) + mean_ * mean_ * bundle.squared_lengths) * allowance -
               (mean_ + mean_) * as_floats(by_length);
    }

    OUTSAMPLE_INLINE Shorts::Part block_part(const Bundle& bundle, int block, int part) const {
        return row_part(rows_, bundle.to[block], part) - row_part(rows_, bundle.from[block], part);
    }

    Floats mean_;
    const Row* rows_;
    const Bundle *first_, *end_;
    float slack_, error_;
};

}  // namespace outsample::OUTSAMPLE_TARGET

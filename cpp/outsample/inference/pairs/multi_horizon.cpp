#include "outsample/inference/pairs/multi_horizon.hpp"

#include "outsample/resampling/panel.hpp"
#include "outsample/runtime/batches.hpp"

namespace outsample {
namespace {

double sample_ratio(const Summary& summary, double dates) {
    if (summary.mean == 0) return 0;
    if (summary.deviation == 0) return std::copysign(kInfinity, summary.mean);
    return std::sqrt(dates) * summary.mean / summary.unit / summary.deviation;
}

// Where a resample's own variance is zero to rounding, the sample's stands in.
double resampled_ratio(const Summary& summary, double total, double variance, double dates) {
    if (summary.deviation == 0) return 0;
    const double usual = dates * summary.deviation * summary.deviation;
    return (total - summary.edge_bias) / std::sqrt(variance > 1e-11 * usual ? variance : usual);
}

}  // namespace

StepRatios step_ratios(const Table& gains, const BlockScheme& scheme, const Draws& draws) {
    const std::vector<double> zero(gains.dates);
    const auto dates = static_cast<double>(gains.dates);
    StepRatios out{std::vector<double>(gains.models),
                   std::vector<double>(gains.models * draws.count)};
    Panel panel({gains, zero, -1}, scheme);
    for_each_panel(0, gains.models, [&](Index first, std::span<const Index> columns) {
        panel.load(columns);
        for (int slot = 0; slot < panel.width; ++slot)
            out.sample[first + slot] = sample_ratio(panel.summaries[slot], dates);
        const auto resample = [&](ResampleBatch& batch, Index draw) {
            batch.draw(draws.seed, draw, 1);
            BlockSums sums;
            for (int slot = 0; slot < panel.width; ++slot) {
                const int lane = slot % kLanes;
                if (lane == 0) {
                    panel_kernels().add_blocks(panel.prefix_sums(slot / kLanes), gains.dates,
                                               batch[0], true, sums);
                }
                out.resampled[(first + slot) * draws.count + draw] = resampled_ratio(
                    panel.summaries[slot], sums.total.lane[lane], sums.squares.lane[lane], dates);
            }
        };
        for_each_batch(
            draws, 1, 60 * scheme.blocks_per_resample(), [&] { return ResampleBatch(scheme); },
            resample);
    });
    return out;
}

}  // namespace outsample

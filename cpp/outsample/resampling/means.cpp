#include "outsample/resampling/means.hpp"

#include <algorithm>

#include "outsample/resampling/scanner.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {

ResampledMeans::ResampledMeans(const Table& table, double sign, const BlockScheme& scheme,
                               const Draws& draws, double progress)
    : resamples(draws.count),
      stride(ceil_div(draws.count, kLanes) | 1),  // odd, so that rows do not share cache sets
      means(table.models),
      standard_errors(table.models),
      cells(new Lanes[table.models * stride]) {
    const std::vector<double> zero(table.dates);
    const Differentials source{table, zero, -sign};
    const auto dates = static_cast<double>(table.dates);

    Panel summaries(source, scheme, Coarse::none);
    for_each_panel(0, table.models, [&](Index first, std::span<const Index> columns) {
        checkpoint();
        summaries.load(columns);
        for (int slot = 0; slot < summaries.width; ++slot) {
            const Summary& summary = summaries.summaries[slot];
            means[first + slot] = summary.mean;
            standard_errors[first + slot] = summary.deviation / std::sqrt(dates) * summary.unit;
            Lanes* row = cells.get() + (first + slot) * stride;
            std::fill(row + resamples / kLanes, row + stride, Lanes{});
        }
    });
    const double widest = *std::max_element(standard_errors.begin(), standard_errors.end());
    unit = unit_near(widest > 0 ? widest : std::abs(means[0]));
    for (double& mean : means) mean /= unit;
    for (double& error : standard_errors) error /= unit;

    for_each_scan_task(scheme, table.models, draws, [&](const ScanTask& task) {
        Panel panel(source, scheme, Coarse::none);
        ResampleBatch batch;
        batch.draw(scheme, draws.seed, task.first_resample, task.resamples);
        for_each_panel(
            task.first_model, task.end_model, [&](Index first, std::span<const Index> columns) {
                checkpoint(progress * task.progress_per_panel);
                panel.load(columns);
                for (int group = 0; group < panel.groups(); ++group) {
                    const Summary* summary = &panel.summaries[group * kLanes];
                    const int width = std::min(kLanes, panel.width - group * kLanes);
                    Lanes* rows = cells.get() + (first + group * kLanes) * stride;
                    Lanes scale;
                    for (int lane = 0; lane < width; ++lane) {
                        scale.lane[lane] =
                            summary[lane].deviation > 0 ? summary[lane].unit / unit / dates : 0;
                    }
                    for (Index i = 0, resample = task.first_resample; i < task.resamples;
                         ++i, ++resample) {
                        BlockSums sums;
                        panel_kernels().add_blocks(panel.prefix_sums(group), table.dates, batch[i],
                                                   false, sums);
                        for (int lane = 0; lane < width; ++lane) {
                            rows[lane * stride + resample / kLanes].lane[resample % kLanes] =
                                (sums.total.lane[lane] - summary[lane].edge_bias) *
                                scale.lane[lane];
                        }
                    }
                }
            });
    });
}

}  // namespace outsample

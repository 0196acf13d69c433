#include "outsample/resampling/means.hpp"

#include <algorithm>
#include <stdexcept>

#include "outsample/resampling/cosines.hpp"
#include "outsample/resampling/scanner.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr double kShortBlocks = 4;  // below this length, a matrix product beats adding up blocks

// The sum over each resample of a batch, for eight models at a time.
class BatchSums {
public:
    BatchSums(const BlockScheme& scheme, std::uint64_t seed, Index first, Index count)
        : dates_(scheme.dates), batch_(scheme), sums_(count) {
        batch_.draw(seed, first, count);
        if (scheme.block_length >= kShortBlocks) return;
        weights_.resize(count * (dates_ + 1));
        for (Index i = 0; i < count; ++i) {
            double* row = &weights_[i * (dates_ + 1)];
            for (const BlockEnds block : batch_[i]) {
                row[block.to] += 1;
                row[block.from] -= 1;
            }
        }
    }

    const std::vector<Lanes>& of(const Lanes* prefix_sums) {
        const Index count = std::ssize(sums_);
        if (!weights_.empty()) {
            cosine_kernels().combine({weights_.data(), count, dates_ + 1, dates_ + 1}, prefix_sums,
                                     false, sums_.data(), 1);
            return sums_;
        }
        for (Index i = 0; i < count; ++i) {
            BlockSums sums;
            panel_kernels().add_blocks(prefix_sums, dates_, batch_[i], false, sums);
            sums_[i] = sums.total;
        }
        return sums_;
    }

private:
    Index dates_;
    ResampleBatch batch_;
    std::vector<double> weights_;  // of each prefix sum in each resample, if blocks are short
    std::vector<Lanes> sums_;
};

}  // namespace

ModelRows::ModelRows(Index model_count, Index row_length)
    : models(model_count),
      length(row_length),
      stride(ceil_div(length, kLanes) | 1),  // odd, so that rows do not share cache sets
      cells_(new Lanes[models * stride]) {
    for (Index model = 0; model < models; ++model) {
        if (model % 1024 == 0) checkpoint();
        std::fill(of(model) + length / kLanes, of(model) + stride, Lanes{});
    }
}

void MeanErrors::choose_unit() {
    const double widest = *std::max_element(standard_errors.begin(), standard_errors.end());
    unit = unit_near(widest > 0 ? widest : std::abs(means[0]));
    for (double& error : standard_errors) error /= unit;
    for (double& mean : means) {
        mean /= unit;
        if (!std::isfinite(mean)) throw std::invalid_argument(kValuesNotFinite);
    }
}

MeanErrors resampled_means(const Table& table, double sign, const BlockScheme& scheme,
                           const Draws& draws, double progress) {
    MeanErrors data(table.models, draws.count);
    const std::vector<double> zero(table.dates);
    const Differentials source{table, zero, -sign};
    const auto dates = static_cast<double>(table.dates);

    Panel summaries(source, scheme);
    for_each_panel(0, table.models, [&](Index first, std::span<const Index> columns) {
        checkpoint();
        summaries.load(columns);
        for (int slot = 0; slot < summaries.width; ++slot) {
            const Summary& summary = summaries.summaries[slot];
            data.means[first + slot] = summary.mean;
            data.standard_errors[first + slot] =
                summary.deviation / std::sqrt(dates) * summary.unit;
        }
    });
    data.choose_unit();

    for_each_scan_task(scheme, table.models, draws, [&](const ScanTask& task) {
        Panel panel(source, scheme);
        BatchSums batch(scheme, draws.seed, task.first_resample, task.resamples);
        for_each_panel(
            task.first_model, task.end_model, [&](Index first, std::span<const Index> columns) {
                checkpoint(progress * task.progress_per_model *
                           static_cast<double>(columns.size()));
                panel.load(columns);
                for (int group = 0; group < panel.groups(); ++group) {
                    const std::vector<Lanes>& sums = batch.of(panel.prefix_sums(group));
                    for (int slot = group * kLanes;
                         slot < std::min(panel.width, (group + 1) * kLanes); ++slot) {
                        const Summary& summary = panel.summaries[slot];
                        const double scale =
                            summary.deviation > 0 ? summary.unit / data.unit / dates : 0;
                        double* row = data.errors.values(first + slot) + task.first_resample;
                        for (Index i = 0; i < task.resamples; ++i)
                            row[i] = (sums[i].lane[slot % kLanes] - summary.edge_bias) * scale;
                    }
                }
            });
    });
    return data;
}

}  // namespace outsample

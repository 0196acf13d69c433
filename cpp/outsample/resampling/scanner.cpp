#include "outsample/resampling/scanner.hpp"

#include <algorithm>

namespace outsample {
namespace {

// Rough processor cycles, used only to divide the work.
constexpr double kCyclesToLoadCell = 6, kCyclesToScreenBlock = 0.2;
constexpr double kCyclesToDrawBlock = 150;  // and to plan it, and to add it up exactly a few times

// The first panel is evaluated exactly in any case, so a screen needs a few more to repay its plan.
constexpr Index kFewestToScreen = 2 * kPanelWidth;

}  // namespace

void for_each_scan_task(const BlockScheme& scheme, Index models, const Draws& draws,
                        const std::function<void(const ScanTask&)>& body) {
    const auto dates = static_cast<double>(scheme.dates), width = static_cast<double>(models);
    const double blocks = scheme.blocks_per_resample() * static_cast<double>(draws.count);
    const double loading = dates * width * kCyclesToLoadCell, drawing = blocks * kCyclesToDrawBlock;
    const int threads =
        threads_for(draws.workers, loading + drawing + blocks * width * kCyclesToScreenBlock);

    // A batch should stay in cache, but be large enough to repay loading every panel again.
    const double blocks_per_batch = std::clamp(std::min(3000.0, 8 * width) * dates, 5e4, 3e6);
    Index batches = std::max(static_cast<Index>(std::ceil(blocks / blocks_per_batch)),
                             ceil_div(draws.count, 16384));
    const Index panels = ceil_div(models, kPanelWidth);
    Index ranges = 1;
    if (batches % threads != 0) {
        // Threads that share a batch repeat its draws; those that share models repeat the loading.
        if (loading * static_cast<double>(threads) > drawing)
            ranges = std::min<Index>(threads, panels);
        else
            batches = ceil_div(batches, threads) * threads;
    }
    batches = std::min(batches, draws.count);

    parallel_for(batches * ranges, threads, [&](Index task, int) {
        const Index batch = task / ranges, range = task % ranges;
        const Index first = draws.count * batch / batches;
        body({first, draws.count * (batch + 1) / batches - first,
              panels * range / ranges * kPanelWidth,
              std::min(models, panels * (range + 1) / ranges * kPanelWidth),
              1.0 / static_cast<double>(batches * models)});
    });
}

void ModelStatistics::record(Index first, const Panel& panel, Studentize studentize) {
    const Index dates = panel.scheme.dates;
    for (int slot = 0; slot < panel.width; ++slot) {
        const Summary& summary = panel.summaries[slot];
        means[first + slot] = summary.mean;
        standard_errors[first + slot] =
            summary.deviation / std::sqrt(static_cast<double>(dates)) * summary.unit;
        statistics[first + slot] = sample_statistic(summary, studentize, dates);
    }
}

Scanner::Scanner(const Differentials& source, const BlockScheme& scheme, Studentize studentize,
                 std::vector<double> centrings, std::uint64_t seed, const ScanTask& task)
    : studentize_(studentize),
      centrings_(std::move(centrings)),
      task_(task),
      panel_(source, scheme, studentize == Studentize::resample),
      batch_(scheme),
      chosen_(task.resamples + 1) {
    batch_.draw(seed, task.first_resample, task.resamples);
    if (task.end_model - task.first_model > kFewestToScreen && Screen::suits(batch_, scheme)) {
        screen_.emplace(batch_, scheme, studentize == Studentize::resample);
        return;
    }
    for (std::uint32_t resample = 0; resample < task.resamples; ++resample)
        everything_.push_back({resample, ~std::uint64_t{0}});
}

std::span<const Index> Scanner::resamples_for(int group, std::span<const Candidate> candidates) {
    std::size_t count = 0;
    for (const auto [resample, models] : candidates) {
        chosen_[count] = resample;
        count += (models >> group * kLanes & 0xff) != 0;
    }
    return {chosen_.data(), count};
}

void Scanner::evaluate(const Formula& formula, Index resample, int group,
                       Statistics& statistics) const {
    const bool own_variance = studentize_ == Studentize::resample;
    BlockSums sums;
    panel_kernels().add_blocks(panel_.prefix_sums(group), panel_.scheme.dates, batch_[resample],
                               own_variance, sums);
    formula_kernels().apply(formula, group, own_variance, sums, statistics.data());
}

}  // namespace outsample

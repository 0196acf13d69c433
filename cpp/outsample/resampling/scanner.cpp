#include "outsample/resampling/scanner.hpp"

#include <algorithm>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

// Rough processor cycles, used only to divide the work.
constexpr double kCyclesToLoadCell = 3, kCyclesToDrawBlock = 50, kCyclesToScreenBlock = 0.1;

// The first panel is evaluated exactly in any case, so a screen needs a few more to repay its plan.
constexpr Index kFewestToScreen = 2 * kPanelWidth;

// The part of a model's mean that a centring leaves in its resamples.
double mean_under_null(const Summary& summary, Centring centring, double dates) {
    if (centring == Centring::upper || summary.mean >= 0) return 0;
    if (centring == Centring::lower) return summary.mean;
    const double band = std::sqrt(2 * std::max(0.0, std::log(std::log(dates))) / dates);
    return summary.mean / summary.unit >= -summary.deviation * band ? 0 : summary.mean;
}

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
              1.0 / static_cast<double>(batches * panels)});
    });
}

double sample_statistic(const Summary& summary, Studentize studentize, Index dates) {
    const double scaled = std::sqrt(static_cast<double>(dates)) * summary.mean;
    if (studentize == Studentize::none || scaled == 0) return scaled;
    if (summary.deviation == 0) return std::copysign(kInfinity, scaled);
    return scaled / summary.unit / summary.deviation;
}

void ModelStatistics::record(Index first, const Panel& panel, Studentize studentize) {
    const Index dates = panel.scheme.dates;
    for (int slot = 0; slot < panel.width; ++slot) {
        const Summary& summary = panel.summaries[slot];
        means[first + slot] = summary.mean;
        active_dates[first + slot] = summary.active_dates;
        standard_errors[first + slot] =
            summary.deviation / std::sqrt(static_cast<double>(dates)) * summary.unit;
        statistics[first + slot] = sample_statistic(summary, studentize, dates);
    }
}

Scanner::Scanner(const Differentials& source, const BlockScheme& scheme, Studentize studentize,
                 std::vector<Centring> centrings, std::uint64_t seed, const ScanTask& task)
    : studentize_(studentize),
      centrings_(std::move(centrings)),
      progress_per_panel_(task.progress_per_panel),
      panel_(source, scheme,
             task.end_model - task.first_model > kFewestToScreen
                 ? ScreenPlan::best_form(scheme, studentize == Studentize::resample)
                 : Coarse::none),
      flags_(task.resamples, ~0u) {
    batch_.draw(scheme, seed, task.first_resample, task.resamples);
    if (panel_.form == Coarse::none) return;
    checkpoint();
    plan_.arrange(batch_, scheme.dates, panel_.form, studentize == Studentize::resample);
    partial_.resize(plan_.tiles > 1 ? 3 * task.resamples : 0);
}

const Panel& Scanner::load(std::span<const Index> columns) {
    checkpoint(progress_per_panel_);
    panel_.load(columns);
    const auto dates = static_cast<double>(panel_.scheme.dates);
    for (int slot = 0; slot < kPanelWidth; ++slot) {
        const Summary& summary = panel_.summaries[slot];
        const bool varies = summary.deviation > 0;
        const double scale = studentize_ == Studentize::none ? summary.unit : 1 / summary.deviation;
        scales_[slot] = varies ? scale / std::sqrt(dates) : 1;
        for (std::size_t i = 0; i < centrings_.size(); ++i) {
            const double mean = mean_under_null(summary, centrings_[i], dates) / summary.unit;
            offsets_[i][slot] = varies ? dates * mean - summary.edge_bias : -kInfinity;
        }
    }
    return panel_;
}

// With u the unit roundoff, a stored prefix sum is off by u times its size, and a sum of depth k by
// k u times the sum of its terms' sizes. Every bound below is at least twice what that gives.
ScreenBounds Scanner::screen_bounds() const {
    constexpr double kRoundoff = 0x1p-24, kMargin = 0x1p-10;
    const auto dates = static_cast<double>(panel_.scheme.dates);
    const auto blocks = static_cast<double>(plan_.most_blocks);
    const double depth_error = 2 * kRoundoff * static_cast<double>(plan_.longest_sum + 8);
    double largest_scale = 0;
    for (int slot = 0; slot < panel_.width; ++slot) {
        if (panel_.summaries[slot].deviation > 0)
            largest_scale = std::max(largest_scale, scales_[slot]);
    }
    if (studentize_ != Studentize::none || largest_scale == 0) largest_scale = 1;

    ScreenBounds bounds{};
    bounds.centrings = static_cast<int>(centrings_.size());
    bounds.threshold_scale = (1 - kMargin) / largest_scale;
    bounds.relative_slack = static_cast<float>(4 * depth_error);
    for (int slot = 0; slot < kPanelWidth; ++slot) {
        const Summary& summary = panel_.summaries[slot];
        const bool varies = summary.deviation > 0;
        // The exact path takes the column's total for zero at each wrap; the product does not.
        const double total =
            varies ? panel_.prefix_sums(slot / kLanes)[panel_.scheme.dates].lane[slot % kLanes] : 0;
        const double block_error = 8 * kRoundoff * summary.largest_prefix + std::abs(total);
        const double sum_error = blocks * block_error + depth_error * dates * summary.largest_value;
        for (int i = 0; i < bounds.centrings; ++i) {
            const double offset = std::max(offsets_[i][slot], -1e18);
            bounds.offset[i].model[slot] =
                static_cast<float>(offset + 4 * kRoundoff * std::abs(offset) + sum_error);
        }
        bounds.scale.model[slot] =
            varies ? static_cast<float>(std::max(scales_[slot] / largest_scale, 1e-20)) : 1;
        // A standard error off by e gives a variance of at least (1 - margin) V - e^2 / margin.
        const double error = std::sqrt(blocks) * block_error +
                             std::sqrt(plan_.most_squared_lengths) * sum_error / dates;
        bounds.variance_slack.model[slot] = static_cast<float>(error * error / kMargin);
    }
    return bounds;
}

void Scanner::find_candidates(Series thresholds) {
    if (panel_.form != Coarse::none) {
        screen_kernels().screen(panel_, plan_, screen_bounds(), thresholds.data(), partial_.data(),
                                flags_.data());
    }
    candidates_.resize(flags_.size());
    std::size_t found = 0;
    for (Index resample = 0; resample < std::ssize(flags_); ++resample) {
        candidates_[found] = {resample, flags_[resample]};
        found += flags_[resample] != 0;
    }
    candidates_.resize(found);
}

void Scanner::evaluate(Index resample, int group, Statistics& statistics) const {
    const bool own_variance = studentize_ == Studentize::resample;
    BlockSums sums;
    panel_kernels().add_blocks(panel_.prefix_sums(group), panel_.scheme.dates, batch_[resample],
                               own_variance, sums);
    const int first = group * kLanes;
    Lanes scale;
    for (int lane = 0; lane < kLanes; ++lane) {
        const double sample = scales_[first + lane];
        scale.lane[lane] = sample;
        if (!own_variance) continue;
        // Where a resample's own variance is zero to rounding, the sample's stands in.
        const double variance = sums.squares.lane[lane];
        if (variance > 1e-11 * sums.raw_squares.lane[lane] && variance * sample * sample > 1e-20) {
            scale.lane[lane] = 1 / std::sqrt(variance);
        }
    }
    for (std::size_t i = 0; i < centrings_.size(); ++i) {
        for (int lane = 0; lane < kLanes; ++lane) {
            statistics[i].lane[lane] =
                (sums.total.lane[lane] + offsets_[i][first + lane]) * scale.lane[lane];
        }
    }
}

}  // namespace outsample

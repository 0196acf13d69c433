#include "outsample/inference/universe/step_m.hpp"

#include <algorithm>
#include <mutex>

#include "outsample/inference/pvalue.hpp"

namespace outsample {

PanelSteps::PanelSteps(Index resamples, Studentize studentize, double floor)
    : steps_(resamples), studentize_(studentize), floor_(floor), thresholds_(resamples, floor) {
    std::fill(steps_.maxima.begin(), steps_.maxima.end(), floor);
}

void PanelSteps::start(const Panel& panel) {
    double lowest = kInfinity, its_scale = 0;
    for (int slot = 0; slot < panel.halves() * kPanelWidth; ++slot) {
        const Summary& summary = panel.summaries[slot];
        const double statistic = sample_statistic(summary, studentize_, panel.scheme.dates);
        statistics_[slot] = std::max(statistic, floor_);
        scales_[slot] = studentize_ == Studentize::none ? summary.deviation * summary.unit : 1;
        if (summary.deviation > 0 && statistics_[slot] < lowest) {
            lowest = statistics_[slot];
            its_scale = scales_[slot];
        }
    }
    // Thresholds for a slightly lower level serve nearly as well, and are costly to find.
    if (level_ <= lowest && lowest <= level_ + its_scale) return;
    level_ = lowest;
    for (Index resample = 0; resample < std::ssize(thresholds_); ++resample)
        thresholds_[resample] = steps_.threshold(resample, level_);
}

void PanelSteps::add(Index resample, int group, const Lanes& resampled) {
    double& threshold = thresholds_[resample];
    for (int lane = 0, slot = group * kLanes; lane < kLanes; ++lane, ++slot) {
        const double value = resampled.lane[lane];
        if (value == -kInfinity || raised_for_ties(value, scales_[slot]) < threshold) continue;
        steps_.add(resample, statistics_[slot], value, scales_[slot]);
        threshold = steps_.threshold(resample, level_);
    }
}

StepMScan step_m(const Differentials& differentials, const BlockScheme& scheme,
                 Studentize studentize, const Draws& draws) {
    const Index models = differentials.table.models;
    StepMScan scan{ModelStatistics(models), StepDown(draws.count)};
    std::mutex merging;
    for_each_scan_task(scheme, models, draws, [&](const ScanTask& task) {
        Scanner scanner(differentials, scheme, studentize, {kInfinity}, draws.seed, task);
        PanelSteps steps(task.resamples, studentize, -kInfinity);
        const auto accept = [&](Index resample, int group, const Scanner::Statistics& resampled) {
            steps.add(resample, group, resampled[0]);
        };
        scanner.for_each_panel(Scanner::Panels::narrow, [&](Index first, const Panel& panel) {
            if (task.first_resample == 0) scan.models.record(first, panel, studentize);
            steps.start(panel);
            scanner.scan(steps.thresholds(), accept);
        });
        const std::lock_guard lock(merging);
        scan.steps.merge(steps.take_steps(), task.first_resample);
    });
    return scan;
}

}  // namespace outsample

#include "outsample/inference/universe/step_m.hpp"

#include <algorithm>
#include <mutex>

#include "outsample/inference/pvalue.hpp"

namespace outsample {
namespace {

void scan_panel(Scanner& scanner, const Panel& panel, Studentize studentize, StepDown& steps,
                std::vector<double>& thresholds) {
    std::array<double, kPanelWidth> statistics, scales;
    double lowest = kInfinity;
    for (int slot = 0; slot < kPanelWidth; ++slot) {
        const Summary& summary = panel.summaries[slot];
        statistics[slot] = sample_statistic(summary, studentize, panel.scheme.dates);
        scales[slot] = studentize == Studentize::none ? summary.deviation * summary.unit : 1;
        if (summary.deviation > 0) lowest = std::min(lowest, statistics[slot]);
    }
    for (Index resample = 0; resample < std::ssize(thresholds); ++resample) {
        thresholds[resample] = steps.threshold(resample, lowest);
    }
    scanner.scan(thresholds, [&](Index resample, int group, const Scanner::Statistics& resampled) {
        for (int lane = 0, slot = group * kLanes; lane < kLanes; ++lane, ++slot) {
            const double value = resampled[0].lane[lane];
            if (panel.summaries[slot].deviation > 0 &&
                raised_for_ties(value, scales[slot]) >= thresholds[resample]) {
                steps.add(resample, statistics[slot], value, scales[slot]);
            }
        }
    });
}

}  // namespace

StepMScan step_m(const Differentials& differentials, const BlockScheme& scheme,
                 Studentize studentize, Centring centring, const Draws& draws) {
    const Index models = differentials.table.models;
    StepMScan scan{ModelStatistics(models), StepDown(draws.count)};
    std::mutex merging;
    for_each_scan_task(scheme, models, draws, [&](const ScanTask& task) {
        Scanner scanner(differentials, scheme, studentize, {centring}, draws.seed, task);
        StepDown steps(task.resamples);
        std::vector<double> thresholds(task.resamples);
        for_each_panel(task.first_model, task.end_model,
                       [&](Index first, std::span<const Index> columns) {
                           const Panel& panel = scanner.load(columns);
                           if (task.first_resample == 0)
                               scan.models.record(first, panel, studentize);
                           scan_panel(scanner, panel, studentize, steps, thresholds);
                       });
        const std::lock_guard lock(merging);
        scan.steps.merge(steps, task.first_resample);
    });
    return scan;
}

}  // namespace outsample

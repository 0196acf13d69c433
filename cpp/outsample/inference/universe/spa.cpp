#include "outsample/inference/universe/spa.hpp"

#include <algorithm>
#include <mutex>

#include "outsample/inference/universe/step_m.hpp"

namespace outsample {
namespace {

constexpr int kConsistent = 1;

}  // namespace

SpaScan spa(const Differentials& differentials, const BlockScheme& scheme, Studentize studentize,
            double threshold, bool steps_down, const Draws& draws) {
    const Index models = differentials.table.models;
    SpaScan scan{ModelStatistics(models), std::vector<double>(draws.count * kMostCentrings), {}};
    if (steps_down) scan.steps.emplace(draws.count);
    std::mutex merging;
    for_each_scan_task(scheme, models, draws, [&](const ScanTask& task) {
        Scanner scanner(differentials, scheme, studentize, {0, threshold, kInfinity}, draws.seed,
                        task);
        std::vector<double> maxima(task.resamples * kMostCentrings), thresholds;
        PanelSteps steps(steps_down ? task.resamples : 0, studentize, 0);
        const auto accept = [&](Index resample, int group, const Scanner::Statistics& resampled) {
            for (int centring = 0; centring < kMostCentrings; ++centring) {
                double& maximum = maxima[resample * kMostCentrings + centring];
                maximum = std::max(maximum, largest(resampled[centring]));
            }
            if (steps_down) steps.add(resample, group, resampled[kConsistent]);
        };
        const auto panels = steps_down ? Scanner::Panels::narrow : Scanner::Panels::widest;
        scanner.for_each_panel(panels, [&](Index first, const Panel& panel) {
            if (task.first_resample == 0) scan.models.record(first, panel, studentize);
            if (!steps_down) return scanner.scan(maxima, accept);
            // The step-down's thresholds are never above the maxima, so they serve for both.
            steps.start(panel);
            thresholds = maxima;
            for (Index resample = 0; const double lowered : steps.thresholds())
                thresholds[kMostCentrings * resample++ + kConsistent] = lowered;
            scanner.scan(thresholds, accept);
        });
        const std::lock_guard lock(merging);
        double* merged = scan.maxima.data() + task.first_resample * kMostCentrings;
        for (std::size_t i = 0; i < maxima.size(); ++i) merged[i] = std::max(merged[i], maxima[i]);
        if (steps_down) scan.steps->merge(steps.take_steps(), task.first_resample);
    });
    return scan;
}

}  // namespace outsample

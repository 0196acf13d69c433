#include "outsample/inference/universe/spa.hpp"

#include <algorithm>
#include <mutex>

namespace outsample {

SpaScan spa(const Differentials& differentials, const BlockScheme& scheme, Studentize studentize,
            const Draws& draws) {
    const Index models = differentials.table.models;
    SpaScan scan{ModelStatistics(models), std::vector<double>(draws.count * kMostCentrings)};
    std::mutex merging;
    for_each_scan_task(scheme, models, draws, [&](const ScanTask& task) {
        Scanner scanner(differentials, scheme, studentize,
                        {Centring::lower, Centring::consistent, Centring::upper}, draws.seed, task);
        std::vector<double> maxima(task.resamples * kMostCentrings);
        for_each_panel(
            task.first_model, task.end_model, [&](Index first, std::span<const Index> columns) {
                const Panel& panel = scanner.load(columns);
                if (task.first_resample == 0) scan.models.record(first, panel, studentize);
                scanner.scan(maxima,
                             [&](Index resample, int, const Scanner::Statistics& statistics) {
                                 for (int centring = 0; centring < kMostCentrings; ++centring) {
                                     double& maximum = maxima[resample * kMostCentrings + centring];
                                     maximum = std::max(maximum, largest(statistics[centring]));
                                 }
                             });
            });
        const std::lock_guard lock(merging);
        double* merged = scan.maxima.data() + task.first_resample * kMostCentrings;
        for (std::size_t i = 0; i < maxima.size(); ++i) merged[i] = std::max(merged[i], maxima[i]);
    });
    return scan;
}

}  // namespace outsample

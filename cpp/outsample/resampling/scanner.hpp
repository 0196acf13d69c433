// Streams a batch of resamples over panels of models, and reports the statistics that matter.
#pragma once

#include <functional>
#include <optional>

#include "outsample/resampling/screen.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {

// A rectangle of the work that one thread does alone, drawing its own resamples.
struct ScanTask {
    Index first_resample, resamples;
    Index first_model, end_model;
    double progress_per_model;
};

// Splits the work between threads. Results are exact maxima, so the split cannot change them.
void for_each_scan_task(const BlockScheme& scheme, Index models, const Draws& draws,
                        const std::function<void(const ScanTask&)>& body);

// Each differential's mean, standard error and sample statistic.
struct ModelStatistics {
    explicit ModelStatistics(Index models)
        : means(models), standard_errors(models), statistics(models) {}
    void record(Index first, const Panel& panel, Studentize studentize);

    std::vector<double> means, standard_errors, statistics;
};

class Scanner {
public:
    using Statistics = std::array<Lanes, kMostCentrings>;

    // There are one or three `centrings`, each a threshold as `Formula` takes it.
    Scanner(const Differentials& source, const BlockScheme& scheme, Studentize studentize,
            std::vector<double> centrings, std::uint64_t seed, const ScanTask& task);

    // Wide panels are quicker to screen, but a step-down must allow for a panel's worst model.
    enum class Panels { narrow, widest };

    // Loads the task's models a panel at a time, and calls visit(first model, panel).
    template <class Visit>
    void for_each_panel(Panels panels, Visit visit) {
        const auto load_and_visit = [&](Index first, std::span<const Index> columns) {
            checkpoint(task_.progress_per_model * static_cast<double>(columns.size()));
            panel_.load(columns);
            visit(first, panel_);
        };
        // At first the thresholds rise quickly, which narrow panels make the most of.
        const Index settled = std::min(task_.first_model + 4 * kPanelWidth, task_.end_model);
        outsample::for_each_panel(task_.first_model, settled, load_and_visit);
        outsample::for_each_panel(
            settled, task_.end_model, load_and_visit,
            screen_ && panels == Panels::widest ? screen_->widest_panel() : kPanelWidth);
    }

    // Calls accept(resample, group, statistics) for each group of eight models of which one may
    // reach thresholds[resample][centring]. A model that cannot vary has statistic -infinity.
    template <class Accept>
    void scan(Series thresholds, Accept accept) {
        const Formula formula(panel_, studentize_, centrings_);
        const std::span<const Candidate> candidates =
            screen_ ? screen_->candidates(panel_, formula, thresholds) : everything_;
        Statistics statistics;
        for (int group = 0; group < panel_.groups(); ++group) {
            const std::span<const Index> chosen = resamples_for(group, candidates);
            for (std::size_t i = 0; i < chosen.size(); ++i) {
                if (i + 4 < chosen.size()) {
                    batch_.prefetch_place(chosen[i + 4]);
                    prefetch(&thresholds[chosen[i + 4] * formula.centrings], 0, 1);
                }
                if (i + 2 < chosen.size()) batch_.prefetch_blocks(chosen[i + 2]);
                evaluate(formula, chosen[i], group, statistics);
                accept(chosen[i], group, statistics);
            }
        }
    }

private:
    std::span<const Index> resamples_for(int group, std::span<const Candidate> candidates);
    void evaluate(const Formula& formula, Index resample, int group, Statistics& statistics) const;

    Studentize studentize_;
    std::vector<double> centrings_;
    ScanTask task_;
    Panel panel_;
    ResampleBatch batch_;
    std::optional<Screen> screen_;
    std::vector<Candidate> everything_;  // if there is no screen
    std::vector<Index> chosen_;
};

}  // namespace outsample

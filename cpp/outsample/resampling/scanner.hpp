// Streams a batch of resamples over panels of models, and reports the statistics that matter.
#pragma once

#include <functional>

#include "outsample/resampling/screen.hpp"

namespace outsample {

enum class Studentize { resample, sample, none };

// Hansen's (2005) three estimates of the models' means under the null.
enum class Centring { lower, consistent, upper };

// A rectangle of the work that one thread does alone, drawing its own resamples.
struct ScanTask {
    Index first_resample, resamples;
    Index first_model, end_model;
    double progress_per_panel;
};

// Splits the work between threads. Results are exact maxima, so the split cannot change them.
void for_each_scan_task(const BlockScheme& scheme, Index models, const Draws& draws,
                        const std::function<void(const ScanTask&)>& body);

// Each differential's mean, standard error, sample statistic and number of dates that are not zero.
struct ModelStatistics {
    explicit ModelStatistics(Index models)
        : means(models), standard_errors(models), statistics(models), active_dates(models) {}
    void record(Index first, const Panel& panel, Studentize studentize);

    std::vector<double> means, standard_errors, statistics, active_dates;
};

double sample_statistic(const Summary& summary, Studentize studentize, Index dates);

class Scanner {
public:
    using Statistics = std::array<Lanes, kMostCentrings>;

    Scanner(const Differentials& source, const BlockScheme& scheme, Studentize studentize,
            std::vector<Centring> centrings, std::uint64_t seed, const ScanTask& task);

    const Panel& load(std::span<const Index> columns);

    // Calls accept(resample, group, statistics) for each group of eight models of which one may
    // exceed thresholds[resample][centring]. A model that cannot vary has statistic -infinity.
    template <class Accept>
    void scan(Series thresholds, Accept accept) {
        find_candidates(thresholds);
        Statistics statistics;
        for (int group = 0; group < panel_.groups(); ++group) {
            for (const auto& [resample, flags] : candidates_) {
                if (!(flags >> (group * kLanes) & 0xff)) continue;
                evaluate(resample, group, statistics);
                accept(resample, group, statistics);
            }
        }
    }

private:
    void find_candidates(Series thresholds);
    ScreenBounds screen_bounds() const;
    void evaluate(Index resample, int group, Statistics& statistics) const;

    Studentize studentize_;
    std::vector<Centring> centrings_;
    double progress_per_panel_;
    Panel panel_;
    ResampleBatch batch_;
    ScreenPlan plan_;
    // A statistic is (the resample's sum + offset) * scale.
    std::array<std::array<double, kPanelWidth>, kMostCentrings> offsets_;
    std::array<double, kPanelWidth> scales_;
    std::vector<PanelRow> partial_;
    std::vector<std::uint32_t> flags_;
    std::vector<std::pair<Index, std::uint32_t>> candidates_;
};

}  // namespace outsample

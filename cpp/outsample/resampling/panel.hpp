// A few dozen models' loss differentials, laid out date by date for resampling.
#pragma once

#include <array>

#include "outsample/resampling/batch.hpp"
#include "outsample/runtime/isa.hpp"
#include "outsample/runtime/table.hpp"

namespace outsample {

inline constexpr int kPanelGroups = 4;
inline constexpr int kPanelWidth = kPanelGroups * kLanes;
// A short sample's panel may be doubled, and is then screened as two halves side by side.
inline constexpr int kWidestPanel = 2 * kPanelWidth;

// Dates are taken in stretches, so that the groups share each stretch while it is in cache.
inline constexpr Index kStretch = 64;

// sign * (benchmark - column): positive where the model beats the benchmark.
struct Differentials {
    Table table;
    Series benchmark;
    double sign;
};

// The median size. A value below it may be what is left of larger ones, with their rounding.
double usual_size(Series values);

// One differential. All but `mean` and `unit` are measured in `unit`s.
struct Summary {
    double mean = 0;
    double unit = 1;
    double deviation = 0;  // of sqrt(n) times a resample's mean; zero if resamples cannot differ
    double edge_bias = 0;  // the expected sum of a centred resample
    double wins = 0;       // the dates on which it is positive
    double effective_wins = 0;  // (sum of those gains)^2 / sum of their squares
};

struct Panel {
    Panel(const Differentials& source, const BlockScheme& scheme, bool measures_gains = false);

    // Loads the given columns, centred on their means.
    void load(std::span<const Index> columns);

    int groups() const { return static_cast<int>(ceil_div(width, kLanes)); }
    int halves() const { return static_cast<int>(ceil_div(width, kPanelWidth)); }
    Lanes* prefix_sums(int group) { return sums.data() + group * (scheme.dates + 1); }
    const Lanes* prefix_sums(int group) const { return sums.data() + group * (scheme.dates + 1); }

    Differentials source;
    BlockScheme scheme;
    double benchmark_size;  // its usual one
    bool measures_gains;    // for `effective_wins`
    int width = 0;
    std::array<Summary, kWidestPanel> summaries;
    std::vector<Lanes> sums;
    std::vector<std::array<double, kWidestPanel>>
        squares;                   // summed up to the start of each stretch
    std::vector<double> survival;  // the chance that a stationary block outlasts each length
};

// Sums over one resample's blocks, for eight models.
struct BlockSums {
    Lanes total;
    Lanes squares;  // of (block sum - block length * the resample's mean)
    Lanes raw_squares;
};

struct PanelKernels {
    void (*fill)(Panel& panel, std::span<const Index> columns);
    void (*add_blocks)(const Lanes* prefix_sums, Index dates, std::span<const BlockEnds> blocks,
                       bool with_squares, BlockSums& sums);
};

OUTSAMPLE_DECLARE_KERNELS(PanelKernels, panel_kernels)

// Calls visit(first, columns) for each panel's worth of consecutive models in [begin, end).
template <class Visit>
void for_each_panel(Index begin, Index end, Visit visit, int most = kPanelWidth) {
    std::array<Index, kWidestPanel> columns;
    for (Index first = begin; first < end; first += most) {
        int width = 0;
        for (Index model = first; model < end && width < most; ++model) {
            columns[width++] = model;
        }
        visit(first, std::span<const Index>(columns.data(), width));
    }
}

}  // namespace outsample

// The losses of a panel's cells, summed by series, origin and step in one pass.
#pragma once

#include "outsample/estimation/cell_losses.hpp"
#include "outsample/estimation/panel_keys.hpp"
#include "outsample/runtime/isa.hpp"

namespace outsample {

// The group of each cell, and where the groups' sums go: one model's after another's.
struct Grouping {
    Codes codes;
    Index groups;
    double* sums;
};

// A model's loss in a cell is the sum of its terms, times the cell's weight. A single weight serves
// every cell. Returns the (cell, model) of a loss that is not finite, and stops there.
std::optional<std::pair<Index, Index>> sum_panel_losses(
    const Table& actual, std::span<const std::vector<LossTerm>> models, Series weights,
    std::span<const Grouping> groupings);

// Each cell's loss, as a mean over the models.
std::vector<double> mean_cell_losses(const Table& actual,
                                     std::span<const std::vector<LossTerm>> models);

struct GroupedLanes {
    const std::int32_t* codes;
    Lanes* sums;
};

struct TotalKernels {
    // Adds the weighted losses of the cells from `first` on to their groups, and returns their sum.
    // It takes at most BlockScorer::kCells of them.
    Lanes (*add_cells)(std::span<const Lanes> losses, Index first, Series weights,
                       std::span<const GroupedLanes> groupings);
};

OUTSAMPLE_DECLARE_KERNELS(TotalKernels, total_kernels)

}  // namespace outsample

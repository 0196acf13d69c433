// Every rival against a benchmark, across time, in each group of a panel's cells.
#pragma once

#include "outsample/estimation/cell_losses.hpp"
#include "outsample/estimation/panel_keys.hpp"

namespace outsample {

struct CellGroups {
    Codes groups, origins;  // of each cell
    Codes cosines;          // for each group's variance; zero if it is not to be tested
    Series factors;         // on each cell's loss; one serves them all
    Series weights;         // of each cell in a mean; one serves them all
    double size;            // of the losses, roughly, so that their cubes can be kept in range
};

// Each has one model's groups after another's, with the benchmark first.
struct GroupGains {
    std::vector<double> means;   // of the losses
    std::vector<double> ratios;  // t-ratios of the mean gains, with the cosine variance
    std::vector<double> skews;   // of the cells' gains
};

GroupGains group_gains(const Table& actual, std::span<const std::vector<LossTerm>> models,
                       const CellGroups& cells, int workers);

}  // namespace outsample

// The losses of a panel's cells, a block at a time.
#pragma once

#include <array>

#include "outsample/estimation/loss.hpp"

namespace outsample {

// One column of a model's forecasts and its loss. Without a loss, the column holds the losses.
struct LossTerm {
    Table column;
    std::optional<Loss> loss;
};

// One value may serve all the cells.
inline double of_cell(Series values, Index cell) { return values[values.size() == 1 ? 0 : cell]; }

// Scores a block of cells for up to eight models, one in each lane.
class BlockScorer {
public:
    // Few enough cells that their losses stay in the cache until they are summed.
    static constexpr Index kCells = 256;

    BlockScorer(const Table& actual, std::span<const std::vector<LossTerm>> models)
        : actual_(actual), models_(models) {}

    // Moves on to the next block, or returns false if there is none.
    bool advance();

    Index first() const { return first_; }  // the block's first cell
    std::span<const Lanes> losses() const { return std::span(losses_).first(count_); }

private:
    const Table& actual_;
    std::span<const std::vector<LossTerm>> models_;
    std::array<double, kCells> outcomes_, term_;
    std::vector<Lanes> losses_ = std::vector<Lanes>(kCells, Lanes{});
    Index first_ = 0, count_ = 0;
};

}  // namespace outsample

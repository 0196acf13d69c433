#include "outsample/estimation/panel_totals.hpp"

#include <array>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

// Few enough cells that their codes and outcomes stay in the cache from one model to the next.
constexpr Index kBlock = 1024;
using Block = std::array<double, kBlock>;

std::span<double> load(const Table& column, Index first, Index count, Block& block) {
    for (Index cell = 0; cell < count; ++cell) block[cell] = column.at(first + cell, 0);
    return std::span(block).first(count);
}

// A run of cells in one group, as in a sorted table, is summed in a register.
void add_by_group(Series losses, const std::int32_t* codes, double* sums) {
    for (Index cell = 0; cell < std::ssize(losses);) {
        const std::int32_t group = codes[cell];
        double run = losses[cell];
        while (++cell < std::ssize(losses) && codes[cell] == group) run += losses[cell];
        sums[group] += run;
    }
}

}  // namespace

std::optional<std::pair<Index, Index>> add_panel_losses(
    const Table& actual, std::span<const std::vector<LossTerm>> models, Series weights,
    std::span<const Grouping> groupings) {
    Block outcome_block, term_block, losses;
    for (Index first = 0; first < actual.dates; first += kBlock) {
        checkpoint();
        const Index count = std::min(kBlock, actual.dates - first);
        const Series outcomes = load(actual, first, count, outcome_block);
        for (Index model = 0; model < std::ssize(models); ++model) {
            losses.fill(0);
            for (const LossTerm& term : models[model]) {
                const std::span<double> values = load(term.column, first, count, term_block);
                if (term.loss) evaluate_loss(*term.loss, outcomes, values, values);
                for (Index cell = 0; cell < count; ++cell) losses[cell] += values[cell];
            }
            for (Index cell = 0; cell < count; ++cell) {
                losses[cell] *= weights[groupings[0].codes[first + cell]];
                if (!std::isfinite(losses[cell])) return std::pair{first + cell, model};
            }
            for (const Grouping& by : groupings) {
                add_by_group(Series(losses).first(count), by.codes.data() + first,
                             by.sums + model * by.groups);
            }
        }
    }
    return std::nullopt;
}

}  // namespace outsample

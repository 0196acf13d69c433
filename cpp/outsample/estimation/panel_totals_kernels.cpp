#include "outsample/estimation/panel_totals.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

Lanes add_cells(std::span<const Lanes> losses, Index first, Series weights,
                std::span<const GroupedLanes> groupings) {
    Doubles total{};
    for (Index cell = first; const Lanes& own : losses) {
        const Doubles weighted = load(own) * of_cell(weights, cell);
        total += weighted;
        for (const auto [codes, sums] : groupings) {
            Lanes& sum = sums[codes[cell]];
            store(sum, load(sum) + weighted);
        }
        ++cell;
    }
    Lanes out;
    store(out, total);
    return out;
}

}  // namespace

const TotalKernels total_kernels_table{add_cells};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET

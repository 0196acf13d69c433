#include "outsample/estimation/panel_totals.hpp"
#include "outsample/runtime/prefetch.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

// A run of cells in one group is added up in a register, in the order in which they come.
OUTSAMPLE_INLINE void add_to_groups(std::span<const Lanes> cells, const std::int32_t* codes,
                                    Lanes* sums) {
    for (Index cell = 0; cell < std::ssize(cells);) {
        const std::int32_t code = codes[cell];
        Doubles sum = load(sums[code]);
        do {
            sum += load(cells[cell]);
        } while (++cell < std::ssize(cells) && codes[cell] == code);
        store(sums[code], sum);
    }
}

Lanes add_cells(std::span<const Lanes> losses, Index first, Series weights,
                std::span<const GroupedLanes> groupings) {
    Lanes weighted[BlockScorer::kCells];
    Doubles total{};
    for (Index cell = 0; cell < std::ssize(losses); ++cell) {
        const Doubles own = load(losses[cell]) * of_cell(weights, first + cell);
        total += own;
        store(weighted[cell], own);
    }
    for (const auto [codes, sums] : groupings) {
        prefetch_next(Codes(codes + first, losses.size()));
        add_to_groups({weighted, losses.size()}, codes + first, sums);
    }
    Lanes out;
    store(out, total);
    return out;
}

}  // namespace

const TotalKernels total_kernels_table{add_cells};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET

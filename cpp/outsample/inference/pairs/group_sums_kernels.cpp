#include <utility>

#include "outsample/inference/pairs/group_sums.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

OUTSAMPLE_INLINE void add_into(Lanes& sum, const Doubles& values) {
    store(sum, load(sum) + values);
}

OUTSAMPLE_INLINE void project(const GroupLayout& layout, Index group, Index origin,
                              const Doubles& gains, Lanes* own) {
    const GroupExtent& extent = layout.extents[group];
    const Index terms = layout.cells.cosines[group], origins = extent.last - extent.first + 1;
    add_into(own[kGains], gains);
    if (terms == 0) return;
    const double slowest = origins == std::ssize(layout.waves)
                               ? layout.waves[origin]
                               : slowest_wave(origin - extent.first, origins);
    double wave = slowest, earlier = 1;
    for (Index term = 1; term <= terms; ++term) {
        add_into(own[kGains + term], gains * wave);
        wave = 2 * slowest * wave - std::exchange(earlier, wave);
    }
}

// Cells of one group and origin mostly come together, and are then projected as one.
void add_cells(const GroupLayout& layout, std::span<const Lanes> losses, Index first, Lanes* sums) {
    const CellGroups& cells = layout.cells;
    const Doubles lead = load(Lanes{{1}});
    const Index end = first + std::ssize(losses);
    for (Index cell = first; cell < end;) {
        const Index group = cells.groups[cell], origin = cells.origins[cell];
        Doubles total{}, squares{}, cubes{}, gains{};
        for (; cell < end && cells.groups[cell] == group && cells.origins[cell] == origin; ++cell) {
            const Lanes& own = losses[cell - first];
            const double factor = of_cell(cells.factors, cell);
            const Doubles gain = (broadcast(own.lane[0]) - load(own)) * factor;
            const Doubles relative = gain * layout.inverse_unit;
            total += load(own) * factor;
            squares += relative * relative + lead;
            cubes += relative * relative * relative;
            gains += gain + lead * of_cell(cells.weights, cell);
        }
        Lanes* own = sums + layout.extents[group].offset;
        add_into(own[kLosses], total);
        add_into(own[kSquares], squares);
        add_into(own[kCubes], cubes);
        project(layout, group, origin, gains, own);
    }
}

}  // namespace

const GroupKernels group_kernels_table{add_cells};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET

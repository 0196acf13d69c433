// The running sums behind each group's test.
#pragma once

#include <numbers>

#include "outsample/inference/pairs/groups.hpp"
#include "outsample/runtime/isa.hpp"

namespace outsample {

// A group's sums, in order. The gains are followed by their cosine terms. Lane 0 of those holds the
// weights, whose terms say what a constant gain would leave in each, and that of the squares
// counts.
enum GroupSum { kLosses, kSquares, kCubes, kGains, kFirstTerm };

struct GroupExtent {
    std::int32_t first = std::numeric_limits<std::int32_t>::max(), last = 0;  // origins
    Index offset = 0;                                                         // of its sums
};

inline double slowest_wave(Index place, Index origins) {
    return std::cos(std::numbers::pi * (static_cast<double>(place) + 0.5) /
                    static_cast<double>(origins));
}

struct GroupLayout {
    explicit GroupLayout(const CellGroups& cells);

    const CellGroups& cells;
    std::vector<GroupExtent> extents;
    std::vector<double> waves;  // the slowest, for the many groups that span every origin
    double inverse_unit;
};

struct GroupKernels {
    // Adds the cells from `first` on, whose lane 0 is the benchmark's loss.
    void (*add_cells)(const GroupLayout& layout, std::span<const Lanes> losses, Index first,
                      Lanes* sums);
};

OUTSAMPLE_DECLARE_KERNELS(GroupKernels, group_kernels)

}  // namespace outsample

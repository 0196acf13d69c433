#include "outsample/resampling/formula.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

// Where a resample's own variance is zero to rounding, the sample's stands in.
OUTSAMPLE_INLINE Doubles own_scales(const Formula& formula, int first, const BlockSums& sums) {
    const Doubles sample = load(&formula.scales[first]), variance = load(sums.squares);
    Lanes roots;
    store(roots, max(variance, load(&formula.least_variances[first])));
    for (double& root : roots.lane) root = std::sqrt(root);
    Doubles scales = broadcast(1.0) / load(roots);
    scales = if_greater(variance, load(sums.raw_squares) * 1e-11, scales, sample);
    scales = if_greater(variance * sample * sample, broadcast(1e-20), scales, sample);
    return if_greater(load(&formula.own_variances[first]), Doubles{}, scales, sample);
}

void apply(const Formula& formula, int group, bool own_variance, const BlockSums& sums,
           Lanes* statistics) {
    const int first = group * kLanes;
    const Doubles scales =
        own_variance ? own_scales(formula, first, sums) : load(&formula.scales[first]);
    for (int i = 0; i < formula.centrings; ++i)
        store(statistics[i], (load(sums.total) + load(&formula.offsets[i][first])) * scales);
}

}  // namespace

const FormulaKernels formula_kernels_table{apply};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET

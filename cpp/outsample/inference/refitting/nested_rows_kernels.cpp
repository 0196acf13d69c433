#include "outsample/inference/refitting/nested_rows.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

void rebuild(const TargetRecursion& recursion, Lanes* cells, Lanes* target, const Lanes* offsets) {
    const auto [rebuilt, coefficients, unit, shift, rows, columns, horizon] = recursion;
    for (Index t = 0; t < rows; ++t, cells += columns + 1) {
        for (const RebuiltColumn& own : rebuilt)
            store(cells[own.column], load(target[t + 1 - own.lag]) * own.stretch + own.shift);
        Doubles response = load(cells[columns]);
        for (std::size_t j = 0; j < coefficients.size(); ++j)
            store(response, response + load(cells[j]) * coefficients[j]);
        store(cells[columns], response);
        store(target[t + horizon], response * unit + (load(offsets[t]) + shift));
    }
}

}  // namespace

const NestedRowKernels nested_row_kernels_table{rebuild};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET

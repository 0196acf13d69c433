// The benchmark's recursion over resampled rows, for eight resamples at once.
#pragma once

#include "outsample/runtime/isa.hpp"
#include "outsample/runtime/types.hpp"

namespace outsample {

// A column that is a lag of the target: its value is target * stretch + shift.
struct RebuiltColumn {
    Index column, lag;
    double stretch, shift;
};

struct TargetRecursion {
    std::span<const RebuiltColumn> rebuilt;
    Series coefficients;  // of the leading columns
    double unit, shift;   // the target is offset + response * unit + shift
    Index rows, columns, horizon;
};

struct NestedRowKernels {
    // Each row of `cells` has `columns` predictors and then a residual, which becomes the response.
    // `target` points to the first row's date, and is known up to the date that this row forecasts.
    // `offsets` has a value for each row, and may be the target itself.
    void (*rebuild)(const TargetRecursion& recursion, Lanes* cells, Lanes* target,
                    const Lanes* offsets);
};

OUTSAMPLE_DECLARE_KERNELS(NestedRowKernels, nested_row_kernels)

}  // namespace outsample

// Sharpe ratios as means, by the delta method (Ledoit and Wolf, 2008).
#pragma once

#include "outsample/runtime/table.hpp"

namespace outsample {

// Writes, column by column, each column's Sharpe ratio plus each date's influence on it. A column
// of zeros gives zeros, and any other constant NaN. Columns that differ only in leverage get the
// same bits.
void sharpe_influences(const Table& returns, double* cells);

// The first column of influences that equals `benchmark` to rounding, or -1.
Index sharpe_twin(const Table& influences, Series benchmark);

}  // namespace outsample

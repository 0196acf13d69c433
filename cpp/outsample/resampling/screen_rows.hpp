// Reading the screen's rows. For *_kernels.cpp files only.
#pragma once

#include "outsample/resampling/screen.hpp"
// Last, as it switches the instruction set.
#include "outsample/resampling/shorts.hpp"

namespace outsample::OUTSAMPLE_TARGET {

using Floats = Pack<float, kPanelWidth>;
using Row = PanelRow<std::uint16_t>;

template <class Value>
OUTSAMPLE_INLINE Pack<Value, kPanelWidth> load_row(const PanelRow<Value>& row) {
    return load<kPanelWidth>(row.model);
}

// One register of the row that lies `steps` past `first`.
OUTSAMPLE_INLINE Shorts::Part row_part(const Row* first, std::size_t steps, int part) {
    const char* row = reinterpret_cast<const char*>(first) + steps * ScreenPlan::kStepBytes;
    Shorts::Part values;
    std::memcpy(&values, row + part * sizeof values, sizeof values);
    return values;
}

OUTSAMPLE_INLINE Floats as_floats(const Integers& values) {
    Floats out;
    for (int i = 0; i < Floats::kParts; ++i) {
#if OUTSAMPLE_VECTOR_BYTES > 0
        out.part[i] = __builtin_convertvector(values.part[i], Floats::Part);
#else
        out.part[i] = static_cast<float>(values.part[i]);
#endif
    }
    return out;
}

}  // namespace outsample::OUTSAMPLE_TARGET

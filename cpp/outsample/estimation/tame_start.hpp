// Starts for a robust fit that wild rows cannot drag away.
#pragma once

#include "outsample/runtime/matrix.hpp"

namespace outsample {

// The least-squares coefficients of y on x without the rows that have a wild value or residual; and
// about those of the median, as a predictor may explain a y that looks wild. There are none if no
// row is wild, or too few are left.
std::vector<Vector> tame_starts(const MatrixView& x, const Vector& y);

}  // namespace outsample

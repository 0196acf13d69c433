// A start for a robust fit that wild rows cannot drag away.
#pragma once

#include <optional>

#include "outsample/runtime/matrix.hpp"

namespace outsample {

// The least-squares coefficients of y on x without the rows that have a wild value or residual.
// There are none if no row is wild, or too few are left.
std::optional<Vector> tame_start(const MatrixView& x, const Vector& y);

}  // namespace outsample

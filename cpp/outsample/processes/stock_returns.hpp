// Clark and West's (2007) first design: monthly stock returns and the dividend-price ratio.
#pragma once

#include "outsample/runtime/matrix.hpp"

namespace outsample {

enum class ReturnErrors { normal, garch, multiplicative };

// Equations (6.1) to (6.3), from two series of independent standard normals. The columns are the
// returns and the ratio.
Matrix stock_returns(Series first, Series second, double strength, ReturnErrors errors);

}  // namespace outsample

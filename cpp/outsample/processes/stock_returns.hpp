// Clark and West's (2007) first design: monthly stock returns and the dividend-price ratio.
#pragma once

#include "outsample/runtime/matrix.hpp"

namespace outsample {

enum class ReturnErrors { normal, garch, multiplicative };

// Equations (6.1) to (6.3), from two series of independent standard normals. It writes the last
// dates, as many as `returns` holds, and tells whether they are finite.
bool stock_returns(Series first, Series second, double strength, ReturnErrors errors,
                   std::span<double> returns, std::span<double> ratios);

}  // namespace outsample

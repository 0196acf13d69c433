// The vocabulary that every layer shares.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace outsample {

using Index = std::ptrdiff_t;
using Series = std::span<const double>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

// Eight independent problems side by side: models, origins or resamples. The count is the same
// for every instruction set, so that layouts and the order of sums are too.
inline constexpr int kLanes = 8;

struct alignas(64) Lanes {
    double lane[kLanes];
};

inline double largest(const Lanes& values) {
    const double* x = values.lane;
    return std::max(std::max(std::max(x[0], x[4]), std::max(x[2], x[6])),
                    std::max(std::max(x[1], x[5]), std::max(x[3], x[7])));
}

// What every simulated p-value needs.
struct Draws {
    Index count;
    std::uint64_t seed;
    int workers;
};

constexpr Index ceil_div(Index total, Index part) { return (total + part - 1) / part; }

// A power of two near `magnitude`: dividing by it keeps squares in range and changes no digit.
inline double unit_near(double magnitude) {
    const bool usable = magnitude >= std::numeric_limits<double>::min() && magnitude < kInfinity;
    return usable ? std::ldexp(1.0, std::ilogb(magnitude)) : 1.0;
}

}  // namespace outsample

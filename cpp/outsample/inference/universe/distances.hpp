// Arithmetic on pairs of models' rows: exactly, and in single precision for pair_screen.hpp.
#pragma once

#include <array>

#include "outsample/runtime/isa.hpp"
#include "outsample/runtime/types.hpp"

namespace outsample {

inline constexpr int kSquad = 32;    // models that meet each rival together
inline constexpr int kRivals = 6;    // rivals that they meet at once
inline constexpr int kRowStep = 32;  // single-precision rows are padded to a multiple of this

// One number for each model of a squad, and one bit.
struct alignas(64) SquadRow {
    float model[kSquad];
};
using SquadBits = std::uint32_t;

// Positions [begin, begin + count) of some rivals' single-precision rows, and their norms there.
struct RivalPieces {
    std::array<const float*, kRivals> rows;
    std::array<float, kRivals> norms;
    Index begin, count;
};

// A squad's weighted draws in one slab, which are dealt into kHands hands.
struct Extremes {
    static constexpr int kHands = 16;
    SquadRow highest[kHands], lowest[kHands];
    SquadRow radius;  // the largest in size
};

// Draws [begin, begin + count), and what their tests allow for flushed values.
struct Slab {
    Index begin, count;
    const float* weights;  // of all the draws
    float slack;
};

// The draws of a squad, or of the squad that holds a rival.
struct SquadDraws {
    const float* const* rows;
    const Extremes& extremes;
};

struct DistanceKernels {
    double (*squared_distance)(const Lanes* a, const Lanes* b, Index count);
    // Of the sum of the terms of a - b. `weight` only keeps their cubes in range.
    double (*skewness)(const Lanes* a, const Lanes* b, Index count, double weight);
    // Raises `maxima` to weight * |a - b|.
    void (*raise_maxima)(const Lanes* a, const Lanes* b, Index count, double weight, Lanes* maxima);
    // Raises `maxima` to `values`, and returns how many are then at least `level`.
    Index (*merge_maxima)(const double* values, std::span<double> maxima, double level);

    // Rounds scale * (values - centre), which it zeroes below `least` and cuts off at `most`, and
    // returns the sum of squares before rounding.
    double (*coarsen)(const Lanes* values, const Lanes* centre, Index count, double scale,
                      double least, double most, float* out);
    // Adds max(0, a's norm + b's norm - 2 a.b) to bounds[b].model[a], for each model a of the
    // squad, whose rows are the columns of `squad`, and each rival b.
    void (*add_bounds)(const SquadRow* squad, const SquadRow& norms, const RivalPieces& rivals,
                       SquadRow* bounds);
    // The models whose value is not above their limit.
    SquadBits (*not_above)(const SquadRow& values, const SquadRow& limits);
    void (*measure)(const float* row, const Slab& slab, int model, Extremes& extremes);
    // Those of `models` for which the largest weights * |row - rival's row| in the slab might reach
    // the root of `bounds`.
    SquadBits (*suspects)(SquadBits models, const SquadDraws& squad, const SquadDraws& rivals,
                          int rival, const Slab& slab, const SquadRow& bounds);
};

OUTSAMPLE_DECLARE_KERNELS(DistanceKernels, distance_kernels)

}  // namespace outsample

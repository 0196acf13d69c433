// Single-precision bounds that show most pairs of models cannot matter to the range statistic.
//
// Rows are centred and scaled alike, which changes no difference, and rounded: x becomes x' with
// |x' - x| <= 1.01 u |x| + f, where u = 2^-24 and f = kFlushed. A row with a value past kLargest
// gets no bounds at all, so nothing below overflows.
//
// Distances. Take a piece of at most 128 positions, and N = |a|^2 + |b|^2 there. Rounding the rows
// moves 2 a.b by at most 3.1 u N + 2^-88, and summing the products in single precision, in any
// order and fused or not, by at most 129 u N + 2^-140. Rounding the norms, adding them and
// subtracting costs under 5 u N. Each norm is therefore stored less 160 u of itself and less 2^-80,
// and then norms - 2 a'.b' <= |a - b|^2. The pieces' bounds are at least zero, so their sum of p
// terms is high by at most a factor (1 + u)^p, as is any first part of it. `per_variance` allows
// for that, and for the rounding of the exact path, which is 2^29 times smaller.
//
// Draws. A pair raises the maximum M of a draw only if |a - b| / M exceeds its standard error. With
// w >= 1 / M, and a row's radius r the largest w |a'| over a slab of draws,
//     w |a - b| <= |w a' - w b'| + 1.02 u (r_a + r_b) + 2.1 f w.
// Over any hand of those draws, w a' - w b' is at most a's highest less b's lowest, and likewise
// the other way round. The kernel tries that bound first, and then the draws one by one. To either
// it adds 16 u (r_a + r_b), which also covers its own few roundings, and 4 f times the slab's
// largest w. It clears the pair if the sum stays within the bound on the distance. Maxima only
// rise, so weights and extremes from an earlier time remain valid.
#pragma once

#include "outsample/inference/universe/distances.hpp"
#include "outsample/resampling/means.hpp"

namespace outsample {

inline constexpr Index kPiece = 128;  // positions whose products are summed at once
inline constexpr Index kSlab = 128;   // draws that are cleared together

// A rounded copy of the rows of some models.
class CoarseRows {
public:
    CoarseRows(const ModelRows& rows, std::span<const Index> models, int workers);

    const float* of(Index model) const {
        return reinterpret_cast<const float*>(cells_.get() + model * stride_);
    }
    float norm(Index model, Index piece) const { return norms_[model * pieces + piece]; }
    bool fits(Index model) const { return norm(model, 0) > -std::numeric_limits<float>::max(); }

    Index length, pieces;
    double scale;
    // A bound above this times v proves that two exact rows differ by a mean square above v.
    double per_variance;

private:
    Index stride_;
    std::unique_ptr<SquadRow[]> cells_;
    std::vector<float> norms_;
};

// Lower bounds on the squared distances of up to kSquad models from up to kRivals others.
class SquadDistances {
public:
    SquadDistances(const CoarseRows& rows, std::span<const Index> squad);

    // Starts again from zero, against these rivals.
    void meet(std::span<const Index> rivals);
    // Takes in one more piece of the rows, or returns false if none is left.
    bool tighten();

    const SquadRow& from(Index rival) const { return bounds_[rival]; }

private:
    const CoarseRows& rows_;
    std::vector<SquadRow> columns_, norms_;
    std::array<Index, kRivals> rivals_{};
    Index piece_ = 0;
    std::array<SquadRow, kRivals> bounds_{};
};

// Finds the pairs that might raise some draw's maximum. Models are known by their place in
// `ranked`.
class DrawScreen {
public:
    // The bounds on distances will come from `shapes`.
    DrawScreen(const CoarseRows& draws, const CoarseRows& shapes, std::span<const Index> ranked);

    // Prepares for the pairs among the first `end` models, given the maxima so far.
    void advance(Series maxima, Index end, int workers);

    // Those of `models`, in the squad from place `first` on, that might raise a maximum in this
    // slab against the model in place `rival`.
    SquadBits suspects(SquadBits models, Index first, Index rival, Index slab,
                       const SquadRow& bounds) const {
        return kernels_.suspects(models, squad_at(first, slab), squad_at(rival, slab),
                                 static_cast<int>(rival % kSquad), slabs_[slab], bounds);
    }

private:
    SquadDraws squad_at(Index place, Index slab) const {
        const Index squad = place / kSquad;
        return {&rows_[squad * kSquad], extremes_[squad * std::ssize(slabs_) + slab]};
    }
    void reweigh(Series maxima);

    const DistanceKernels& kernels_ = distance_kernels();
    const CoarseRows& draws_;
    std::span<const Index> ranked_;
    double to_distance_;
    std::vector<const float*> rows_;  // by place
    std::vector<float> weights_;
    std::vector<Slab> slabs_;
    std::vector<Extremes> extremes_;  // squads x slabs
    Index measured_ = 0, next_weighing_ = 0;
};

}  // namespace outsample

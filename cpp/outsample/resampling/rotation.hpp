// Draws that turn every model's slowest cosine terms by one random rotation.
//
// A model's vector is its first v cosine terms and its mean. For equally good models the difference
// D of two vectors is nearly spherical, so its mean's share of |D| is distributed as u'D / |D|,
// with u uniform on the sphere. One u serves all the pairs, which keeps their dependence.
#pragma once

#include "outsample/resampling/means.hpp"

namespace outsample {

struct Rotation {
    // Holds sign * table. Finishing counts as `progress` of the whole call.
    Rotation(const Table& table, double sign, Index cosines, int workers, double progress);

    // Few models span few directions, and the rest of u matters only by its length. This keeps the
    // vectors' coordinates there, if that spares half of each draw. The first of `ranked` is taken
    // off every vector, which changes no difference between them.
    void keep_spanned_directions(std::span<const Index> ranked);

    // Each vector's product with the u of `count` draws, from number `first` on.
    ModelRows draw(const Draws& draws, Index first, Index count, double progress) const;

    // Between a gap over the root mean square of its v cosine terms, which is a t-ratio, and the
    // same gap over that of all v + 1 terms, which is the scale of the draws.
    double as_draw(double t_ratio) const;
    double as_t_ratio(double draw) const;

    MeanErrors data;  // its errors are the cosine terms
    ModelRows vectors;
    std::optional<ModelRows> spanned;  // their coordinates, if they were kept
    ModelRows stretches;  // centred sums over consecutive stretches of dates, which show skewness
};

}  // namespace outsample

// Every model's mean in every resample, for procedures that must come back to them.
#pragma once

#include <memory>

#include "outsample/resampling/panel.hpp"

namespace outsample {

struct ResampledMeans {
    // Holds sign * table. Finishing counts as `progress` of the whole call.
    ResampledMeans(const Table& table, double sign, const BlockScheme& scheme, const Draws& draws,
                   double progress);

    // A model's resampled means less their expectation, padded with zeros.
    const Lanes* of(Index model) const { return cells.get() + model * stride; }

    Index resamples;
    Index stride;
    double unit = 1;  // of everything below
    std::vector<double> means, standard_errors;
    std::unique_ptr<Lanes[]> cells;
};

}  // namespace outsample

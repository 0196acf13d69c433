// Every model's mean with copies of its error, for procedures that must come back to them.
#pragma once

#include <memory>

#include "outsample/resampling/blocks.hpp"
#include "outsample/runtime/table.hpp"

namespace outsample {

// `length` numbers for each model, left for the caller to write, and then padded with zeros.
class ModelRows {
public:
    ModelRows(Index models, Index length);

    Lanes* of(Index model) { return cells_.get() + model * stride; }
    const Lanes* of(Index model) const { return cells_.get() + model * stride; }
    double* values(Index model) { return reinterpret_cast<double*>(of(model)); }
    const double* values(Index model) const { return reinterpret_cast<const double*>(of(model)); }

    Index models, length;
    Index stride;  // in Lanes

private:
    std::unique_ptr<Lanes[]> cells_;
};

struct MeanErrors {
    MeanErrors(Index models, Index copies)
        : means(models), standard_errors(models), errors(models, copies) {}

    // Divides the means and the standard errors by a new unit, near the widest of those errors.
    void choose_unit();

    double unit = 1;  // of everything below
    std::vector<double> means, standard_errors;
    // The mean square of the difference of two rows is the variance of the gap between two means.
    ModelRows errors;
};

// The errors are the resampled means of sign * table, less their expectation. Finishing counts as
// `progress` of the whole call.
MeanErrors resampled_means(const Table& table, double sign, const BlockScheme& scheme,
                           const Draws& draws, double progress);

}  // namespace outsample

// One model's forecasts beside what happened, and the rows into which a test sums them.
#pragma once

#include "outsample/estimation/panel_keys.hpp"
#include "outsample/runtime/matrix.hpp"

namespace outsample {

struct Track {
    Vector actual, forecast;
    double rounding;
    Vector weights;  // which add up to one
    Codes rows;      // each cell's origin or series; empty if each cell is a date, in order
    Index row_count;

    double mean(const Vector& values) const { return weights.dot(values); }

    // The weighted sum in each row, scaled so that the rows average to the mean over the cells.
    Vector by_row(const Vector& values) const {
        const Vector shares = values.cwiseProduct(weights) * static_cast<double>(row_count);
        if (rows.empty()) return shares;
        Vector sums = Vector::Zero(row_count);
        for (Index cell = 0; cell < shares.size(); ++cell) sums[rows[cell]] += shares[cell];
        return sums;
    }
};

}  // namespace outsample

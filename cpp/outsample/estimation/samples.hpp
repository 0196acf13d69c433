// Forecasts that are given as draws from a distribution.
#pragma once

#include "outsample/estimation/panel_keys.hpp"

namespace outsample {

// A row of `width` draws for each cell, in rising order. A cell with fewer has NaN after its last.
struct Samples {
    const double* values;
    Index cells, width;

    Series of(Index cell) const;
};

// Deals the values into a row for each cell, in the order given, and pads the rows with NaN. A
// value that is NaN empties its row. No cell may have more than `width`.
void deal_draws(Series values, Codes cells, Index width, std::span<double> rows);

// Each of these gives a value for each cell, which is NaN if it has too few draws.
std::vector<double> sample_means(const Samples& samples);
// Interpolated between the draws, as NumPy and R do by default.
std::vector<double> sample_quantiles(const Samples& samples, double level);
// Ferro's (2014) estimator, whose mean is the CRPS of the law behind any number of draws over one.
std::vector<double> fair_crps(const Samples& samples, Series actual);

}  // namespace outsample

// What needs each series' cells in order of time.
#pragma once

#include "outsample/estimation/panel_keys.hpp"
#include "outsample/runtime/table.hpp"

namespace outsample {

// Each cell's series and date, by their numbers. The dates are numbered in order of time.
struct CellPlaces {
    Codes series, dates;
    Index series_count, date_count;
};

// For each cell, the mean of the values in its series that are at least `distance` dates from it.
// It is NaN if there are none.
std::vector<double> means_elsewhere(Series values, const CellPlaces& places, Index distance);

// First autocorrelations of forecast errors, from Durbin and Watson's ratio. They are zero if
// the errors do not vary.
struct Persistence {
    double about_mean, about_zero;
};

// Of one series, in order of time.
Persistence error_persistence(const Table& actual, const Table& forecast);

// For each model, the mean over the series whose errors vary.
std::vector<Persistence> panel_persistence(const Table& actual, std::span<const Table> forecasts,
                                           const CellPlaces& places);

}  // namespace outsample

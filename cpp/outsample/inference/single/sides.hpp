// Whether forecasts and outcomes fall on the same side of a threshold.
#pragma once

#include "outsample/inference/single/track.hpp"

namespace outsample {

struct Sides {
    double actual_above, forecast_above, agreed;  // as shares
    double correlation;                           // zero if either never changes side
    Vector products;  // of the standardised sides, by row; their mean is the correlation
    // By what factor serial correlation raises the variance of that mean, by Bartlett's formula.
    // It is one unless each cell is a date.
    double inflation;
};

Sides sides_of(const Track& track, double threshold, Index horizon);

}  // namespace outsample

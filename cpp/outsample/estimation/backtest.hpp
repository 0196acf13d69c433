// Every model's forecast at every origin.
#pragma once

#include "outsample/estimation/design.hpp"
#include "outsample/estimation/newton.hpp"
#include "outsample/estimation/pool.hpp"

namespace outsample {

// Thrown with the earliest model that cannot be fitted, for the caller to name.
struct FitFailure {
    Index model;
    Index origin;
    FitStatus status;
};

// Writes models x origins forecasts and, for a design of one model and unless null, its
// origins x (intercept, terms) coefficients. Returns what each model dropped.
std::vector<Dropped> backtest(const Design& design, int workers, double* forecasts,
                              double* coefficients);

}  // namespace outsample

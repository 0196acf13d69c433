// Every model's forecast at every origin.
#pragma once

#include "outsample/estimation/design.hpp"
#include "outsample/estimation/newton.hpp"
#include "outsample/estimation/pool.hpp"

namespace outsample {

// Writes models x origins forecasts and, for a design of one model and unless null, its
// origins x coefficients. Returns what each linear model dropped, and where the data first failed
// to pin down a nonlinear one.
std::vector<Dropped> backtest(const Design& design, int workers, double* forecasts,
                              double* coefficients);

}  // namespace outsample

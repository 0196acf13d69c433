// Loss functions of the error u = actual - forecast.
#pragma once

#include "outsample/runtime/table.hpp"

namespace outsample {

enum class LossKind {
    squared,
    absolute,
    qlike,
    linex,
    expectile,
    pinball,
    mape,
    smape,
    brier,
    log,
    huber
};

struct Loss {
    LossKind kind = LossKind::squared;
    double parameter = 0;  // linex's a, Huber's delta, or the level
};

// A loss that is undefined for a pair, as qlike is at zero, is not finite there.
void evaluate_loss(const Loss& loss, Series actual, Series forecasts, std::span<double> losses);

// Whether two models' forecasts differ by no more than `rounding` of their size.
bool same_forecasts(Series first, Series second, double rounding);

// Writes the losses of every model, one model after another. Forecasts that are the same as
// `reference`, which may be empty, get exactly its losses.
void evaluate_losses(const Loss& loss, Series actual, const Table& forecasts, Series reference,
                     double* losses);

}  // namespace outsample

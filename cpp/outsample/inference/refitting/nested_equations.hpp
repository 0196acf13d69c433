// The one-step equations from which the path bootstrap rebuilds the series.
#pragma once

#include "outsample/estimation/regression.hpp"

namespace outsample {

// The effect of a term's value or, with a decay, of its exponentially weighted average.
struct Effect {
    Term term;
    double size;
    double decay = 0;
};

// How a variable answers to the past, with each variable in its own unit. It needs no constant, as
// it only ever gives the distance between two paths.
struct Equation {
    int variable;
    std::vector<Effect> effects;
    Vector shocks;       // by step; they take random signs
    Vector real_shocks;  // what those replace
};

struct Equations {
    Vector units;               // of each variable
    std::vector<Equation> all;  // the target's first; a variable without one stays as it is
};

// In both, the regression holds the benchmark's columns and then every extra one.

// Takes the benchmark to be the whole truth about the target, whose shocks alone are redrawn.
Equations benchmark_equations(const Design& design, const Regression& regression);

// Gives the target the memory that the benchmark misses, and redraws the shocks of the benchmark's
// other predictors too.
Equations learned_equations(const Design& design, const Regression& regression);

}  // namespace outsample

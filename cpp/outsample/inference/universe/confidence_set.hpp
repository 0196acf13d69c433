// The model confidence set of Hansen, Lunde and Nason (2011).
#pragma once

#include "outsample/resampling/panel.hpp"

namespace outsample {

enum class SetStatistic { range, max };

struct Elimination {
    std::vector<Index> order;     // worst model first
    std::vector<double> pvalues;  // in that order, and rising
    std::vector<double> means;    // in the table's order
    double statistic = 0;         // of the first test, that all the models are equally good
    std::vector<double> null_distribution;
};

// `sign` is 1 if lower values are better, and -1 if higher ones are.
Elimination model_confidence_set(const Table& table, double sign, const BlockScheme& scheme,
                                 SetStatistic statistic, const Draws& draws);

}  // namespace outsample

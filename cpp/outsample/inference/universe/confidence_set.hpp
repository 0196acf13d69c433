// The model confidence set of Hansen, Lunde and Nason (2011), and its variant by rotation.
#pragma once

#include <variant>

#include "outsample/resampling/blocks.hpp"
#include "outsample/runtime/table.hpp"

namespace outsample {

enum class SetStatistic { range, max };

struct SetOptions {
    SetStatistic statistic;
    std::variant<BlockScheme, Index> method;  // a bootstrap, or the number of cosines to rotate
    bool screen;  // whether to pass over pairs that provably cannot matter; no bit depends on it
    bool fewest_normals;  // for each rotation, which has the same law but other draws
};

struct Elimination {
    std::vector<Index> order;     // worst model first
    std::vector<double> pvalues;  // in that order, and rising
    std::vector<double> means;    // in the table's order
    double statistic = 0;         // of the first test, that all the models are equally good
    std::vector<double> null_distribution;
};

// `sign` is 1 if lower values are better, and -1 if higher ones are.
Elimination model_confidence_set(const Table& table, double sign, const SetOptions& options,
                                 const Draws& draws);

}  // namespace outsample

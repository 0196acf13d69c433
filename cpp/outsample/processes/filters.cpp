#include "outsample/processes/filters.hpp"

#include <algorithm>

namespace outsample {

Vector arma_filter(Series shocks, Series ar, Series ma) {
    Vector values = as_vector(shocks);
    if (ar.size() == 1 && ma.empty()) {
        // The commonest case keeps its last value in a register.
        double last = 0;
        for (double& value : values) value = last = value + ar[0] * last;
        return values;
    }
    for (Index t = 0; t < values.size(); ++t) {
        double value = values[t];
        for (Index j = std::min(t, std::ssize(ma)); j-- > 0;) value += ma[j] * shocks[t - 1 - j];
        for (Index j = std::min(t, std::ssize(ar)); j-- > 0;) value += ar[j] * values[t - 1 - j];
        values[t] = value;
    }
    return values;
}

Vector garch_filter(Series shocks, double constant, double arch, double garch) {
    Vector values = as_vector(shocks);
    double variance = constant / (1 - arch - garch);
    for (double& value : values) {
        const double shock = value;
        value *= std::sqrt(variance);
        variance = constant + (arch * shock * shock + garch) * variance;
    }
    return values;
}

}  // namespace outsample

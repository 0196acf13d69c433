#include "outsample/estimation/design.hpp"

#include <algorithm>

#include "outsample/runtime/parallel.hpp"

namespace outsample {

Vector Design::response(int offset) const {
    const Term newest{kTarget, 1};
    Vector values = column(newest, schedule.horizon);
    for (Index ahead = 1; cumulative && ahead < schedule.horizon; ++ahead) {
        if (ahead % 64 == 0) checkpoint();
        values += column(newest, ahead);
    }
    if (offset != kNone) values -= column({offset, 1});
    return values;
}

Scaling::Scaling(const Eigen::Ref<const Vector>& values, const Schedule& schedule, bool shifted) {
    Vector first = values.segment(schedule.begin(0), schedule.window);
    if (shifted) {
        double* middle = first.data() + first.size() / 2;
        std::nth_element(first.data(), middle, first.data() + first.size());
        shift = *middle;
    }
    double spread = (first.array() - shift).abs().maxCoeff();
    for (Index row = schedule.end(0); spread == 0 && row < values.size(); ++row) {
        spread = std::abs(values[row] - shift);
    }
    unit = unit_near(spread);
}

}  // namespace outsample

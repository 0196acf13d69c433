#include "outsample/estimation/curve_path.hpp"

namespace outsample {
namespace {

// The first origin of each leg starts from that of the leg before, and the others from their
// neighbours. Legs can then run side by side, and their bits depend on no later data.
constexpr Index kLeg = 128;

struct Leg {
    Vector first;  // empty if that fit failed
    Dropped doubt;
    FitStatus status = FitStatus::converged;
    Index origin = 0;
};

}  // namespace

CurvePath curve_path(const Curve& curve, const Schedule& schedule, int workers) {
    const Index origins = schedule.forecasts();
    const bool fixed = schedule.scheme == Scheme::fixed;
    const Index length = fixed ? origins : kLeg;
    std::vector<Leg> legs(ceil_div(origins, length));
    CurveFitter scout(curve, curve.table);
    for (Index number = 0; std::ssize(legs) > 1 && number < std::ssize(legs); ++number) {
        const Index origin = number * length;
        if (scout.fit(schedule.begin(origin), schedule.end(origin), curve.start) ==
            FitStatus::converged)
            legs[number].first = scout.parameters;
    }

    CurvePath path{Matrix(curve.size(), origins), Vector(origins), {}};
    const double cycles = static_cast<double>(origins) *
                          static_cast<double>(schedule.rows * curve.expansion.length());
    parallel_for(std::ssize(legs), threads_for(workers, cycles), [&](Index number, int) {
        Leg& leg = legs[number];
        CurveFitter fitter(curve, curve.table);
        if (number > 0 && leg.first.size() > 0) fitter.recall(leg.first);
        const Index first = number * length;
        for (Index origin = first; origin < std::min(origins, first + length); ++origin) {
            if (origin % 16 == 15) checkpoint();
            leg.origin = origin;
            if (origin == 0 || !fixed)
                leg.status = fitter.fit(schedule.begin(origin), schedule.end(origin), curve.start);
            if (leg.status != FitStatus::converged) return;
            if (leg.doubt.origin < 0 && fitter.doubt() != kNone)
                leg.doubt = {origin, fitter.doubt()};
            path.parameters.col(origin) = fitter.parameters;
            path.forecasts[origin] = fitter.forecast(schedule.forecast_row(origin));
            if (std::isfinite(path.forecasts[origin])) continue;
            leg.status = FitStatus::overflow;
            return;
        }
    });
    for (const Leg& leg : legs) {
        if (path.doubt.origin < 0) path.doubt = leg.doubt;
        path.status = leg.status;
        path.failed_at = leg.origin;
        if (path.status != FitStatus::converged) break;
    }
    return path;
}

}  // namespace outsample

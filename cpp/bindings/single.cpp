#include "bindings/convert.hpp"
#include "outsample/estimation/profiles.hpp"
#include "outsample/inference/mean_test.hpp"
#include "outsample/inference/single/breaches.hpp"
#include "outsample/inference/single/errors.hpp"
#include "outsample/inference/single/sides.hpp"

namespace outsample::bindings {
namespace {

using Flags = py::array_t<bool, py::array::c_style | py::array::forcecast>;

Track as_track(const py::array& actual, const py::array& forecast,
               const std::optional<Array>& weights, const std::optional<CodedKey>& rows) {
    const Table outcomes = as_table(actual), made = as_table(forecast);
    const Vector sizes = weights ? to_vector(*weights) : Vector(Vector::Ones(outcomes.dates));
    return {as_vector(outcomes.column(0)),
            as_vector(made.column(0)),
            std::max(outcomes.rounding(), made.rounding()),
            sizes / sizes.sum(),
            rows ? whole_span(rows->first) : Codes(),
            rows ? rows->second : outcomes.dates};
}

void register_breaches(py::module_& module) {
    module.def("coverage_ratio", &coverage_ratio);
    module.def("transitions", [](const Flags& breaches, Index lag) {
        const Transitions found = transitions(whole_span(breaches), lag);
        return py::make_tuple(found.neither, found.later, found.earlier, found.both);
    });
    module.def("clustering_ratio", [](double neither, double later, double earlier, double both) {
        return clustering_ratio({neither, later, earlier, both});
    });
    module.def("overlap_decay", [](const Array& errors, Index horizon) {
        return overlap_decay(to_vector(errors), horizon);
    });
    module.def("simulated_breach_ratios", [](Index dates, Index horizon, double decay, double lower,
                                             double upper, double promised, bool conditional,
                                             const Job& job) {
        const BreachProcess process{dates, horizon, decay, lower, upper, promised};
        return to_array(
            released([&] { return simulated_breach_ratios(process, conditional, job.draws); }));
    });
    module.def("exact_breach_ratios", [](Index dates, double promised) {
        const ExactLaw law = exact_breach_ratios(dates, promised);
        return py::make_tuple(to_array(law.values), to_array(law.probabilities));
    });
}

}  // namespace

void register_single(py::module_& module) {
    register_breaches(module);
    module.def("error_moments", [](const py::array& actual, const py::array& forecast,
                                   const std::optional<Array>& weights,
                                   const std::optional<CodedKey>& rows, Index horizon) {
        const Track track = as_track(actual, forecast, weights, rows);
        const ErrorMoments found = released([&] { return error_moments(track, horizon); });
        return py::make_tuple(
            found.bias, found.rmse, found.mae, found.intercept, found.slope, to_array(found.errors),
            to_array(found.products), found.leverage, found.least_error, found.least_product_error,
            Columns({found.equations.rows(), found.equations.cols()}, found.equations.data()));
    });
    module.def("wald_test", [](const Columns& moments, const Hac& hac) {
        const auto values = as_matrix(moments);
        const WaldTest test = released([&] { return wald_test(values, hac); });
        return py::make_tuple(test.statistic, test.rank, test.bandwidth);
    });
    module.def("sides", [](const py::array& actual, const py::array& forecast,
                           const std::optional<Array>& weights, const std::optional<CodedKey>& rows,
                           double threshold, Index horizon) {
        const Track track = as_track(actual, forecast, weights, rows);
        const Sides found = released([&] { return sides_of(track, threshold, horizon); });
        return py::make_tuple(found.actual_above, found.forecast_above, found.agreed,
                              found.correlation, to_array(found.products), found.inflation);
    });
    module.def("forecast_profile",
               [](const Array& actual, const Array& forecast, const std::optional<Flags>& follows) {
                   const auto found =
                       forecast_profile(as_series(actual), as_series(forecast),
                                        follows ? whole_span(*follows) : std::span<const bool>());
                   return py::make_tuple(found.rmse, found.size, found.likeness, found.correlation,
                                         found.slope, found.offset, found.surprise, found.now,
                                         found.after, found.novelty);
               });
    module.def("column_profile", [](const Array& values, Index lag) {
        const ColumnProfile found = column_profile(as_series(values), lag);
        return py::make_tuple(found.mean, found.spread, found.skewness, found.least,
                              found.negative_share, found.change);
    });
}

}  // namespace outsample::bindings

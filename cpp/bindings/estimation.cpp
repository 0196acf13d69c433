#include "bindings/convert.hpp"
#include "outsample/estimation/backtest.hpp"

namespace outsample::bindings {
namespace {

using ModelParts = std::tuple<std::vector<int>, bool, int, double, Loss>;

Design make_design(const Columns& series, bool cumulative, const Schedule& schedule,
                   const std::vector<std::pair<int, Index>>& terms,
                   std::vector<ModelParts> models) {
    Design design{as_matrix(series), cumulative, schedule, {}, {}};
    for (const auto& [variable, lag] : terms) design.terms.push_back({variable, lag});
    for (auto& [positions, intercept, offset, ridge, loss] : models) {
        design.models.push_back({std::move(positions), intercept, offset, ridge, loss});
    }
    return design;
}

// The forecasts, the coefficients, each (model, origin, predictor) dropped, and any failure.
py::tuple run_backtest(const Design& design, int workers, bool with_coefficients) {
    const Index origins = design.schedule.forecasts();
    Columns forecasts({origins, std::ssize(design.models)});
    Array coefficients({with_coefficients ? origins : 0, std::ssize(design.models[0].terms) + 1});
    double* forecast_cells = forecasts.mutable_data();
    double* coefficient_cells = with_coefficients ? coefficients.mutable_data() : nullptr;
    py::list dropped;
    try {
        const auto all =
            released([&] { return backtest(design, workers, forecast_cells, coefficient_cells); });
        for (std::size_t model = 0; model < all.size(); ++model) {
            if (all[model].origin >= 0)
                dropped.append(py::make_tuple(model, all[model].origin, all[model].predictor));
        }
    } catch (const FitFailure& failure) {
        return py::make_tuple(
            forecasts, coefficients, dropped,
            py::make_tuple(failure.model, failure.origin, failure.status == FitStatus::overflow));
    }
    return py::make_tuple(forecasts, coefficients, dropped, py::none());
}

}  // namespace

void register_estimation(py::module_& module) {
    py::class_<Loss>(module, "Loss").def(py::init([](std::string_view kind, double parameter) {
        return Loss{choice<LossKind>(kind, {"squared", "absolute", "qlike", "linex", "expectile",
                                            "pinball", "mape", "smape", "brier", "log"}),
                    parameter};
    }));
    py::class_<Schedule>(module, "Schedule")
        .def(py::init(
            [](std::string_view scheme, Index rows, Index first_rows, Index window, Index horizon) {
                return Schedule{choice<Scheme>(scheme, {"recursive", "rolling", "fixed"}), rows,
                                first_rows, window, horizon};
            }))
        .def("estimation_weights", [](const Schedule& schedule) {
            const EstimationWeights weights = estimation_weights(schedule.scheme, schedule.ratio());
            return std::pair{weights.cross, weights.own};
        });
    py::class_<Design>(module, "Design")
        .def(py::init(&make_design))
        .def("actual", [](const Design& design) {
            return to_array(Vector(released([&] {
                                       return design.response(kNone);
                                   }).tail(design.schedule.forecasts())));
        });
    module.def("backtest", &run_backtest);
    module.def("losses", [](const Loss& loss, const Array& actual, const py::array& forecasts,
                            Index reference) {
        const Table table = as_table(forecasts);
        Columns losses({table.dates, table.models});
        double* cells = losses.mutable_data();
        const Series actuals = as_series(actual);
        released([&] {
            evaluate_losses(loss, actuals, table,
                            reference < 0 ? std::vector<double>() : table.column(reference), cells);
        });
        return losses;
    });
    module.def("same_forecasts", [](const py::array& forecasts, Index first, Index second) {
        const Table table = as_table(forecasts);
        return same_forecasts(table.column(first), table.column(second), table.rounding());
    });
}

}  // namespace outsample::bindings

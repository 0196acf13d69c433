#include "bindings/convert.hpp"
#include "outsample/estimation/backtest.hpp"
#include "outsample/estimation/curve.hpp"
#include "outsample/estimation/selection.hpp"

namespace outsample::bindings {
namespace {

using ModelParts = std::tuple<std::vector<int>, bool, int, double, std::variant<Loss, Traced>>;
using Nodes = std::vector<std::tuple<std::string, Operands, double>>;

Design make_design(bool cumulative, const Schedule& schedule,
                   const std::vector<std::pair<int, Index>>& terms,
                   std::vector<ModelParts> models) {
    Design design{{}, cumulative, schedule, {}, {}};
    for (const auto& [variable, lag] : terms) design.terms.push_back({variable, lag});
    for (auto& [positions, intercept, offset, ridge, loss] : models) {
        Model& model = design.models.emplace_back(
            Model{std::move(positions), intercept, offset, ridge, {}, {}});
        if (const Loss* built_in = std::get_if<Loss>(&loss))
            model.loss = *built_in;
        else
            model.traced = std::make_shared<Traced>(std::get<Traced>(std::move(loss)));
    }
    return design;
}

// The forecasts, the coefficients, each (model, origin, predictor) dropped, and any failure.
py::tuple run_backtest(const Design& design, int workers, bool with_coefficients) {
    const Index origins = design.schedule.forecasts();
    Columns forecasts({origins, std::ssize(design.models)});
    const auto width = [](const Model& model) {
        return is_nonlinear(model) ? std::ssize(model.traced->start) : std::ssize(model.terms) + 1;
    };
    Array coefficients({origins, with_coefficients ? width(design.models[0]) : 0});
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
        const char* problem = failure.status == FitStatus::overflow  ? "overflow"
                              : failure.status == FitStatus::ceiling ? "ceiling"
                                                                     : "diverged";
        return py::make_tuple(forecasts, coefficients, dropped,
                              py::make_tuple(failure.model, failure.origin, problem));
    }
    return py::make_tuple(forecasts, coefficients, dropped, py::none());
}

NodeGraph formula_of(const Nodes& nodes) {
    NodeGraph formula;
    for (const auto& [name, operands, value] : nodes) {
        const auto operation = choice<Operation>(
            name,
            {"constant", "input",    "add", "subtract", "multiply", "divide", "power", "greater",
             "equal",    "select",   "abs", "exp",      "expm1",    "log",    "log1p", "sqrt",
             "tanh",     "logistic", "sin", "cos",      "arctan",   "erfc"});
        formula.push_back({operation, operands, value});
    }
    return formula;
}

void register_formulas(py::module_& module) {
    py::class_<Traced>(module, "Traced")
        .def(py::init([](const Nodes& forecast, const Nodes& loss, std::vector<double> start) {
            return Traced{formula_of(forecast), formula_of(loss), std::move(start)};
        }));
    module.def("is_curved", [](const Nodes& loss) { return is_curved(formula_of(loss)); });
    module.def(
        "formula_values",
        [](const Nodes& nodes, const Columns& inputs, std::optional<Index> slope_in) {
            const NodeGraph formula = formula_of(nodes);
            const auto columns = as_matrix(inputs);
            return to_array(released([&] { return values_of(formula, columns, slope_in); }));
        },
        py::arg(), py::arg(), py::arg("slope_in") = py::none());
}

}  // namespace

void register_estimation(py::module_& module) {
    register_formulas(module);
    py::class_<Loss>(module, "Loss").def(py::init([](std::string_view kind, double parameter) {
        return Loss{choice<LossKind>(kind, {"squared", "absolute", "qlike", "linex", "expectile",
                                            "pinball", "mape", "smape", "brier", "log", "huber"}),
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
        .def("on",
             [](const Design& layout, const Columns& series) {
                 Design design = layout;
                 design.series = as_matrix(series);
                 return design;
             })
        .def("response", [](const Design& design) {
            return to_array(released([&] { return design.response(kNone); }));
        });
    module.def("backtest", &run_backtest);
    module.def("select_lags", [](const Design& design, const std::vector<int>& groups,
                                 std::string_view criterion, int workers) {
        py::array_t<std::int64_t> counts({design.schedule.forecasts(), std::ssize(groups)});
        std::int64_t* cells = counts.mutable_data();
        const auto kind = choice<Criterion>(criterion, {"bic", "aic"});
        released([&] { select_lags(design, groups, kind, workers, cells); });
        return counts;
    });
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

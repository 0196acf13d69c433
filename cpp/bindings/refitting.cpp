// Tests that refit the models of a backtest.
#include "bindings/convert.hpp"
#include "outsample/inference/refitting/ccs.hpp"
#include "outsample/inference/refitting/icm.hpp"
#include "outsample/inference/refitting/nested.hpp"
#include "outsample/inference/refitting/recursive_coefficients.hpp"
#include "outsample/inference/refitting/recursive_reality_check.hpp"

namespace outsample::bindings {
namespace {

LossFunction loss_function(py::handle loss) {
    if (py::isinstance<Loss>(loss)) return std::bind_front(evaluate_loss, loss.cast<Loss>());
    return [loss](Series actual, Series forecasts, std::span<double> losses) {
        const py::gil_scoped_acquire gil;
        const auto values = loss(to_array(actual), to_array(forecasts)).cast<Array>();
        if (values.size() != std::ssize(losses))
            throw py::value_error("A loss must return one value for each forecast.");
        std::copy_n(values.data(), losses.size(), losses.begin());
    };
}

// Reads a member of an outcome as an array.
template <class Outcome, class Values>
auto array_of(Values Outcome::* member) {
    return [member](const Outcome& outcome) { return to_array(outcome.*member); };
}

NestedStatistic nested_statistic(std::string_view name) {
    return choice<NestedStatistic>(
        name, {"mse-f", "mse-t", "enc-f", "enc-t", "wald", "in-sample-f", "robust-wald"});
}

void register_nested(py::module_& module) {
    using Out = NestedOutcome;
    py::class_<Out>(module, "NestedOutcome")
        .def_property_readonly("statistics", array_of(&Out::statistics))
        .def_property_readonly("pvalues", array_of(&Out::pvalues))
        .def_property_readonly("null_distribution", array_of(&Out::null_distribution))
        .def_readonly("block_length", &Out::block_length)
        .def_readonly("var_lags", &Out::var_lags)
        .def_readonly("bandwidths", &Out::bandwidths)
        .def_readonly("eigenvalues", &Out::eigenvalues);
    module.def(
        "nested_test", [](const Design& design, const std::vector<Blend>& rivals,
                          std::string_view statistic, std::string_view method, const Hac& hac,
                          std::optional<Hac> residual_hac, Index block_length, const Job& job) {
            const NestedForm form{nested_statistic(statistic), hac, residual_hac};
            const auto kind = choice<NestedMethod>(
                method, {"residual-block", "residual-path", "hybrid", "fixed-regressor", "kilian",
                         "asymptotic", "asymptotic-iid"});
            return released(
                [&] { return nested_test(design, rivals, form, kind, block_length, job.draws); },
                job.progress);
        });
    module.def("nested_test_of_errors", [](const Array& benchmark, const Array& rival,
                                           std::string_view statistic, const Hac& hac,
                                           std::string_view scheme, Index window, Index extras,
                                           const Job& job) {
        const NestedForm form{nested_statistic(statistic), hac, {}};
        const auto kind = choice<Scheme>(scheme, {"recursive", "rolling", "fixed"});
        const Vector small = to_vector(benchmark), large = to_vector(rival);
        return released(
            [&] {
                return nested_test_of_errors(small, large, form, kind, window, extras, job.draws);
            },
            job.progress);
    });
}

void register_ccs(py::module_& module) {
    using Out = CcsOutcome;
    py::class_<Out>(module, "CcsOutcome")
        .def_readonly("linearised", &Out::linearised)
        .def_readonly("statistic", &Out::statistic)
        .def_readonly("rank", &Out::rank)
        .def_readonly("bandwidth", &Out::bandwidth)
        .def_property_readonly("null_distribution", array_of(&Out::null_distribution))
        .def_readonly("block_length", &Out::block_length)
        .def_readonly("var_lags", &Out::var_lags);
    module.def("chao_corradi_swanson", [](const Design& design, std::string_view method,
                                          const Hac& hac, Index block_length, const Job& job) {
        const auto kind = choice<CcsMethod>(method, {"asymptotic", "recursive-block", "kilian"});
        return released(
            [&] { return chao_corradi_swanson(design, kind, hac, block_length, job.draws); },
            job.progress);
    });
}

void register_icm(py::module_& module) {
    using Out = IcmOutcome;
    py::class_<Out>(module, "IcmOutcome")
        .def_readonly("linearised", &Out::linearised)
        .def_readonly("statistic", &Out::statistic)
        .def_property_readonly("points", array_of(&Out::points))
        .def_property_readonly("moments", array_of(&Out::moments))
        .def_property_readonly("null_distribution", array_of(&Out::null_distribution))
        .def_readonly("unit", &Out::unit)
        .def_readonly("block_length", &Out::block_length)
        .def_readonly("var_lags", &Out::var_lags);
    module.def("icm", [](const Design& design, std::vector<int> terms, const Columns& grid,
                         const py::object& weight, bool standardize, const Array& density,
                         std::string_view functional, std::string_view method, Index block_length,
                         const Job& job) {
        IcmWeights family{std::move(terms), as_matrix(grid),    weight.equal(py::str("logistic")),
                          standardize,      to_vector(density), {}};
        if (!py::isinstance<py::str>(weight)) {
            family.custom = [&weight](const Matrix& z) {
                const py::gil_scoped_acquire gil;
                return Matrix(
                    as_matrix(weight(Columns({z.rows(), z.cols()}, z.data())).cast<Columns>()));
            };
        }
        const auto summary = choice<Functional>(functional, {"mean-square", "mean-abs", "sup"});
        const auto kind = choice<IcmMethod>(method, {"recursive-block", "conditional", "bound",
                                                     "kilian", "standard-block", "no-refit-block"});
        return released([&] { return icm(design, family, summary, kind, block_length, job.draws); },
                        job.progress);
    });
}

void register_recursive(py::module_& module) {
    using Out = RecursiveOutcome;
    py::class_<Out>(module, "RecursiveOutcome")
        .def_readonly("linearised", &Out::linearised)
        .def_property_readonly("statistics", array_of(&Out::statistics))
        .def_property_readonly("pvalues", array_of(&Out::pvalues))
        .def_property_readonly("null_distribution", array_of(&Out::null_distribution))
        .def_readonly("block_length", &Out::block_length);
    module.def("recursive_reality_check", [](const Design& design, const py::object& loss,
                                             Index block_length, const Job& job) {
        const LossFunction evaluate = loss_function(loss);
        return released(
            [&] { return recursive_reality_check(design, evaluate, block_length, job.draws); },
            job.progress);
    });
    module.def("bootstrap_coefficients", [](const Design& design, Index block_length,
                                            const Job& job) {
        const auto [values, length, linearised] = released(
            [&] { return bootstrap_coefficients(design, block_length, job.draws); }, job.progress);
        return py::make_tuple(Columns({values.rows(), values.cols()}, values.data()), length,
                              linearised);
    });
}

}  // namespace

void register_refitting(py::module_& module) {
    register_nested(module);
    register_ccs(module);
    register_icm(module);
    register_recursive(module);
}

}  // namespace outsample::bindings

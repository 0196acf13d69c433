#include "bindings/convert.hpp"
#include "outsample/variance/hac.hpp"
#include "outsample/variance/sharpe.hpp"

namespace outsample::bindings {

void register_variance(py::module_& module) {
    module.attr("VARIANCE_NOT_POSITIVE") = kVarianceNotPositive;
    py::class_<Hac>(module, "Hac")
        .def(py::init([](std::string_view kernel, std::string_view rule, double bandwidth,
                         double last_lag, bool prewhiten, bool demean) {
            return Hac{choice<Kernel>(kernel, {"bartlett", "parzen", "quadratic-spectral",
                                               "truncated", "cosine"}),
                       choice<BandwidthRule>(rule, {"given", "andrews", "newey-west"}),
                       bandwidth,
                       last_lag,
                       prewhiten,
                       demean};
        }));
    module.def("long_run_variance", [](const Columns& values, const Hac& hac) {
        const auto x = as_matrix(values);
        const Matrix covariance = released([&] {
            // One unit for all columns, since the bandwidth rules weigh them as they are.
            const double unit = unit_near(x.cwiseAbs().maxCoeff());
            return Matrix(long_run_variance(x / unit, hac).covariance * unit * unit);
        });
        return to_array(covariance).reshape({x.cols(), x.cols()});
    });
    module.def("sharpe_influences", [](const py::array& returns) {
        const Table table = as_table(returns);
        Columns influences({table.dates, table.models});
        double* cells = influences.mutable_data();
        released([&] { sharpe_influences(table, cells); });
        return influences;
    });
    module.def("sharpe_twin", [](const py::array& influences, const Array& benchmark) {
        return sharpe_twin(as_table(influences), as_series(benchmark));
    });
}

}  // namespace outsample::bindings

#include "bindings/convert.hpp"
#include "outsample/variance/hac.hpp"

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
}

}  // namespace outsample::bindings

#include "bindings/convert.hpp"

PYBIND11_MODULE(_core, module) {
    using namespace outsample::bindings;
    module.doc() = "The numerics of outsample. The Python package checks every argument first.";
    register_runtime(module);
    register_text(module);
    register_resampling(module);
    register_variance(module);
    register_estimation(module);
    register_panels(module);
    register_single(module);
    register_pairs(module);
    register_universe(module);
    register_refitting(module);
}

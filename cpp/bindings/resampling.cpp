#include "bindings/convert.hpp"
#include "outsample/resampling/panel.hpp"
#include "outsample/runtime/batches.hpp"
#include "outsample/variance/block_length.hpp"
#include "outsample/variance/dependence.hpp"

namespace outsample::bindings {
namespace {

Bootstrap bootstrap_named(std::string_view name) {
    return choice<Bootstrap>(name, {"stationary", "circular", "moving"});
}

}  // namespace

void register_resampling(py::module_& module) {
    py::class_<BlockScheme>(module, "BlockScheme")
        .def(py::init([](std::string_view bootstrap, Index dates, double block_length) {
            return BlockScheme{bootstrap_named(bootstrap), dates, block_length};
        }));
    module.def("bootstrap_indices", [](const BlockScheme& scheme, const Job& job,
                                       bool with_starts) {
        py::array_t<std::int64_t> indices({job.draws.count, scheme.dates});
        py::array_t<bool> starts({with_starts ? job.draws.count : 0, scheme.dates});
        std::int64_t* dates = indices.mutable_data();
        bool* marks = starts.mutable_data();
        released([&] {
            for_each_draw(job.draws, 10.0 * static_cast<double>(scheme.dates), [&](Index resample) {
                const Index row = resample * scheme.dates;
                draw_dates(scheme, job.draws.seed, resample, dates + row, 1,
                           with_starts ? marks + row : nullptr);
            });
        });
        return py::make_tuple(indices, starts);
    });
    module.def("optimal_block_length", [](const py::array& values, const Array& benchmark,
                                          double sign, std::string_view bootstrap, int workers) {
        const Differentials differentials{as_table(values), as_series(benchmark), sign};
        const Bootstrap kind = bootstrap_named(bootstrap);
        return released([&] { return optimal_block_length(differentials, kind, workers); });
    });
    module.def("distinct_rivals", [](const py::array& values, const Array& benchmark, Index most) {
        const Differentials differentials{as_table(values), as_series(benchmark), 1};
        return released([&] { return distinct_rivals(differentials, most); });
    });
    module.def("dependence", [](const py::array& values, const Array& benchmark, double sign,
                                std::string_view bootstrap, Index terms, int workers) {
        const Differentials differentials{as_table(values), as_series(benchmark), sign};
        const Bootstrap kind = bootstrap_named(bootstrap);
        const Dependence found =
            released([&] { return measure_dependence(differentials, kind, terms, workers); });
        return py::make_tuple(found.block_length, found.flat_terms);
    });
}

}  // namespace outsample::bindings

// Tests of many models at once.
#include "bindings/convert.hpp"
#include "outsample/inference/universe/confidence_set.hpp"
#include "outsample/inference/universe/spa.hpp"
#include "outsample/inference/universe/step_m.hpp"

namespace outsample::bindings {
namespace {

Studentize studentize_named(std::string_view name) {
    return choice<Studentize>(name, {"resample", "sample", "none"});
}

// Each vector is freed once it is copied, as there may be millions of models.
py::tuple to_arrays(ModelStatistics& models) {
    const auto means = to_array(std::exchange(models.means, {}));
    const auto errors = to_array(std::exchange(models.standard_errors, {}));
    return py::make_tuple(means, errors, to_array(std::exchange(models.statistics, {})));
}

// Each resample's maximum and number of intervals, and the ends of all the intervals.
py::tuple packed(const StepDown& steps) {
    std::vector<double> counts, ends;
    for (const auto& intervals : steps.covered) {
        counts.push_back(static_cast<double>(intervals.parts().size()));
        for (const auto& interval : intervals.parts())
            ends.insert(ends.end(), {interval.low, interval.high});
    }
    return py::make_tuple(to_array(steps.maxima), to_array(counts), to_array(ends));
}

StepDown unpacked(const py::tuple& state) {
    const auto [maxima, counts, ends] = state.cast<std::tuple<Array, Array, Array>>();
    StepDown steps(maxima.size());
    for (Index resample = 0, next = 0; resample < maxima.size(); ++resample) {
        steps.maxima[resample] = maxima.at(resample);
        for (double left = counts.at(resample); left > 0; --left, next += 2) {
            steps.covered[resample].cover({ends.at(next), ends.at(next + 1)});
        }
    }
    return steps;
}

}  // namespace

void register_universe(py::module_& module) {
    py::class_<StepDown>(module, "StepDown")
        .def("merge", [](StepDown& steps, const StepDown& other) { steps.merge(other); })
        .def("maxima", [](const StepDown& steps) { return to_array(steps.maxima); })
        .def("pvalues",
             [](const StepDown& steps, const Array& statistics) {
                 const Series values = as_series(statistics);
                 return to_array(released([&] { return steps.pvalues(values); }));
             })
        .def(py::pickle(&packed, &unpacked));

    module.def("spa", [](const py::array& values, const Array& benchmark, double sign,
                         const BlockScheme& scheme, std::string_view studentize, double threshold,
                         bool steps_down, const Job& job) {
        const Differentials differentials{as_table(values), as_series(benchmark), sign};
        const Studentize kind = studentize_named(studentize);
        SpaScan scan = released(
            [&] { return spa(differentials, scheme, kind, threshold, steps_down, job.draws); },
            job.progress);
        return py::make_tuple(
            to_arrays(scan.models),
            to_array(scan.maxima).reshape({job.draws.count, Index{kMostCentrings}}),
            std::move(scan.steps));
    });
    module.def("step_m", [](const py::array& values, const Array& benchmark, double sign,
                            const BlockScheme& scheme, std::string_view studentize,
                            const Job& job) {
        const Differentials differentials{as_table(values), as_series(benchmark), sign};
        const Studentize kind = studentize_named(studentize);
        StepMScan scan =
            released([&] { return step_m(differentials, scheme, kind, job.draws); }, job.progress);
        return py::make_tuple(to_arrays(scan.models), std::move(scan.steps));
    });
    module.def("model_confidence_set", [](const py::array& values, double sign,
                                          const py::object& method, std::string_view statistic,
                                          bool screen, bool fewest_normals, const Job& job) {
        const Table table = as_table(values);
        SetOptions options{
            choice<SetStatistic>(statistic, {"range", "max"}), {}, screen, fewest_normals};
        if (py::isinstance<BlockScheme>(method))
            options.method = method.cast<BlockScheme>();
        else
            options.method = method.cast<Index>();
        const Elimination out = released(
            [&] { return model_confidence_set(table, sign, options, job.draws); }, job.progress);
        return py::make_tuple(to_array(out.order), to_array(out.pvalues), to_array(out.means),
                              out.statistic, to_array(out.null_distribution));
    });
}

}  // namespace outsample::bindings

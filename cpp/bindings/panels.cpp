#include "bindings/convert.hpp"
#include "outsample/estimation/panel_totals.hpp"

namespace outsample::bindings {
namespace {

using GroupCodes = py::array_t<std::int32_t, py::array::c_style | py::array::forcecast>;
using ScoredColumn = std::pair<py::array, std::optional<Loss>>;

// Each grouping's sums, as groups x models, and the (cell, model) of a loss that is not finite.
py::tuple panel_totals(const py::array& actual,
                       const std::vector<std::vector<ScoredColumn>>& models, const Array& weights,
                       const std::vector<std::pair<GroupCodes, Index>>& keys) {
    const Table outcomes = as_table(actual);
    std::vector<std::vector<LossTerm>> terms(models.size());
    for (std::size_t model = 0; model < models.size(); ++model) {
        for (const auto& [column, loss] : models[model]) {
            terms[model].push_back({as_table(column), loss});
        }
    }
    py::list totals;
    std::vector<Grouping> groupings;
    for (const auto& [codes, groups] : keys) {
        Columns sums({groups, std::ssize(models)});
        std::fill_n(sums.mutable_data(), sums.size(), 0.0);
        groupings.push_back(
            {{codes.data(), static_cast<std::size_t>(codes.size())}, groups, sums.mutable_data()});
        totals.append(sums);
    }
    const Series factors = as_series(weights);
    const auto flaw =
        released([&] { return add_panel_losses(outcomes, terms, factors, groupings); });
    return py::make_tuple(totals, flaw);
}

}  // namespace

void register_panels(py::module_& module) { module.def("panel_totals", &panel_totals); }

}  // namespace outsample::bindings

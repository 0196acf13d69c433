#include "bindings/convert.hpp"
#include "outsample/estimation/panel_paths.hpp"
#include "outsample/estimation/panel_totals.hpp"
#include "outsample/estimation/samples.hpp"
#include "outsample/inference/pairs/groups.hpp"

namespace outsample::bindings {
namespace {

using ScoredColumn = std::pair<py::array, std::optional<Loss>>;
using ScoredModels = std::vector<std::vector<ScoredColumn>>;
using WholeNumbers = py::array_t<std::int64_t, py::array::c_style | py::array::forcecast>;
using CodedTerms = std::vector<std::pair<GroupCodes, WholeNumbers>>;

std::vector<CodedNumbers> as_coded_numbers(const CodedTerms& terms) {
    std::vector<CodedNumbers> views;
    for (const auto& [codes, numbers] : terms)
        views.push_back({whole_span(codes), whole_span(numbers)});
    return views;
}

// Each row's code, as `write` gives it, and the first row of each code.
template <class Write>
py::tuple new_codes(Index rows, Write write) {
    GroupCodes codes(rows);
    const std::span cells(codes.mutable_data(), rows);
    return py::make_tuple(codes, to_array(released([&] { return write(cells); })));
}

std::vector<std::vector<LossTerm>> as_terms(const ScoredModels& models) {
    std::vector<std::vector<LossTerm>> terms(models.size());
    for (std::size_t model = 0; model < models.size(); ++model) {
        for (const auto& [column, loss] : models[model]) {
            terms[model].push_back({as_table(column), loss});
        }
    }
    return terms;
}

CellPlaces as_places(const CodedKey& series, const CodedKey& dates) {
    return {whole_span(series.first), whole_span(dates.first), series.second, dates.second};
}

// Each grouping's sums, as groups x models, and the (cell, model) of a loss that is not finite.
py::tuple panel_totals(const py::array& actual, const ScoredModels& models, const Array& weights,
                       const std::vector<CodedKey>& keys) {
    const Table outcomes = as_table(actual);
    const auto terms = as_terms(models);
    py::list totals;
    std::vector<Grouping> groupings;
    for (const auto& [codes, groups] : keys) {
        Columns sums({groups, std::ssize(models)});
        groupings.push_back({whole_span(codes), groups, sums.mutable_data()});
        totals.append(sums);
    }
    const Series factors = as_series(weights);
    const auto flaw =
        released([&] { return sum_panel_losses(outcomes, terms, factors, groupings); });
    return py::make_tuple(totals, flaw);
}

Samples as_samples(const Array& draws) { return {draws.data(), draws.shape(0), draws.shape(1)}; }

void register_samples(py::module_& module) {
    module.def("deal_draws", [](const Array& values, const CodedKey& cells, Index width) {
        Array rows({cells.second, width});
        const std::span room(rows.mutable_data(), rows.size());
        released([&] { deal_draws(as_series(values), whole_span(cells.first), width, room); });
        return rows;
    });
    module.def("sample_means", [](const Array& draws) {
        const Samples samples = as_samples(draws);
        return to_array(released([&] { return sample_means(samples); }));
    });
    module.def("sample_quantiles", [](const Array& draws, double level) {
        const Samples samples = as_samples(draws);
        return to_array(released([&] { return sample_quantiles(samples, level); }));
    });
    module.def("fair_crps", [](const Array& draws, const Array& actual) {
        const Samples samples = as_samples(draws);
        return to_array(released([&] { return fair_crps(samples, as_series(actual)); }));
    });
}

}  // namespace

void register_panels(py::module_& module) {
    register_samples(module);
    module.def("panel_totals", &panel_totals);
    module.def("group_gains", [](const py::array& actual, const ScoredModels& models,
                                 const GroupCodes& groups, const GroupCodes& origins,
                                 const GroupCodes& cosines, const Array& factors,
                                 const Array& weights, double size, int workers) {
        const Table outcomes = as_table(actual);
        const auto terms = as_terms(models);
        const CellGroups cells{whole_span(groups), whole_span(origins), whole_span(cosines),
                               as_series(factors), as_series(weights),  size};
        const GroupGains found =
            released([&] { return group_gains(outcomes, terms, cells, workers); });
        return py::make_tuple(to_array(found.means), to_array(found.ratios), to_array(found.skews));
    });
    module.def("mean_cell_losses", [](const py::array& actual, const ScoredModels& models) {
        const Table outcomes = as_table(actual);
        const auto terms = as_terms(models);
        return to_array(released([&] { return mean_cell_losses(outcomes, terms); }));
    });
    module.def("means_elsewhere", [](const Array& values, const CodedKey& series,
                                     const CodedKey& dates, Index distance) {
        const Series cells = as_series(values);
        const CellPlaces places = as_places(series, dates);
        return to_array(released([&] { return means_elsewhere(cells, places, distance); }));
    });
    module.def("error_persistence", [](const py::array& actual, const py::array& forecast) {
        const Table outcomes = as_table(actual), made = as_table(forecast);
        const Persistence found = released([&] { return error_persistence(outcomes, made); });
        return py::make_tuple(found.about_mean, found.about_zero);
    });
    module.def("panel_persistence",
               [](const py::array& actual, const std::vector<py::array>& models,
                  const CodedKey& series, const CodedKey& dates) {
                   const Table outcomes = as_table(actual);
                   std::vector<Table> made;
                   for (const py::array& column : models) made.push_back(as_table(column));
                   const CellPlaces places = as_places(series, dates);
                   py::list pairs;
                   for (const Persistence& own :
                        released([&] { return panel_persistence(outcomes, made, places); }))
                       pairs.append(py::make_tuple(own.about_mean, own.about_zero));
                   return pairs;
               });
    module.def("code_numbers", [](const WholeNumbers& values) {
        const Numbers numbers = whole_span(values);
        return new_codes(values.size(), [&](auto codes) { return code_numbers(numbers, codes); });
    });
    module.def("code_sums", [](const CodedTerms& terms) {
        const auto views = as_coded_numbers(terms);
        return new_codes(terms.at(0).first.size(),
                         [&](auto codes) { return code_sums(views, codes); });
    });
    module.def("first_repeated_sum", [](const CodedTerms& terms, Index bound) {
        const auto views = as_coded_numbers(terms);
        return released([&] { return first_repeated_sum(views, bound); });
    });
    module.def("recode", [](const GroupCodes& codes, const GroupCodes& replacements) {
        GroupCodes result(codes.size());
        recode(whole_span(codes), whole_span(replacements),
               std::span(result.mutable_data(), result.size()));
        return result;
    });
    module.def("count_codes", [](const GroupCodes& codes, Index groups) {
        return to_array(count_codes(whole_span(codes), groups));
    });
    module.def(
        "largest_in_groups", [](const GroupCodes& values, const GroupCodes& codes, Index groups) {
            return to_array(largest_in_groups(whole_span(values), whole_span(codes), groups));
        });
}

}  // namespace outsample::bindings

// The six statistics for nested models, on eight samples at once.
#pragma once

#include <map>
#include <optional>
#include <string_view>

#include "outsample/estimation/lane_sample.hpp"
#include "outsample/inference/refitting/limit_laws.hpp"
#include "outsample/variance/hac.hpp"

namespace outsample {

struct NestedForm {
    NestedStatistic statistic;
    Hac hac;                          // of a t-ratio's terms, and of the scores
    std::optional<Hac> residual_hac;  // replaces the residuals' variance by their long-run one
};

class NestedStatistics {
public:
    NestedStatistics(const NestedForm& form, const Schedule& schedule, int benchmark_columns);

    // `columns` picks the benchmark's predictors, the extra ones and the response. Unless empty,
    // `scores` has the mean scores of every column of the sample at each origin.
    Lanes compute(LaneSample& sample, std::span<const int> columns, const RowMatrix& scores);

    // Those of H^-1 Omega / sigma^2, for the first lane.
    Vector eigenvalues(LaneSample& sample, std::span<const int> columns);

    // Those of the latest long-run variances, by the name of what each was for.
    std::map<std::string_view, double> bandwidths() const;

private:
    Lanes out_of_sample(const LaneRegression& regression);
    Lanes in_sample(LaneRegression regression);
    Lanes fit_all_rows(const LaneRegression& regression);
    Lanes explained_by_extras() const;
    double residual_variance(int lane);
    Matrix score_variance(int lane);

    const NestedForm& form_;
    const Schedule& schedule_;
    int leading_;
    std::vector<Lanes> small_errors_, large_errors_, sizes_, explained_, residuals_;
    RowMatrix scores_;
    double bandwidth_ = kNaN, residual_bandwidth_ = kNaN;
};

}  // namespace outsample

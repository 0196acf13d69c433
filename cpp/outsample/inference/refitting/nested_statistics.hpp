// The statistics for nested models, on eight samples at once.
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

    bool in_sample() const {
        using enum NestedStatistic;
        return statistic == wald || statistic == in_sample_f || statistic == robust_wald;
    }
};

// One of the regressions behind a rival: an average has several, and any other rival just one.
struct Member {
    std::vector<int> columns;  // the benchmark's predictors, the extra ones and the response
    double weight;
};

// Whatever the weights leave of one belongs to the benchmark.
using Rival = std::vector<Member>;

class NestedStatistics {
public:
    NestedStatistics(const NestedForm& form, const Schedule& schedule, int benchmark_columns);

    // Unless empty, `scores` has the mean scores of every column of the sample at each origin. The
    // in-sample statistics take one row of them, and no average.
    Lanes compute(LaneSample& sample, const Rival& rival, const RowMatrix& scores);

    // An out-of-sample statistic of forecasts whose errors are given.
    double of_errors(const Vector& benchmark, const Vector& rival);

    // Those of H^-1 Omega / sigma^2, for the first lane.
    Vector eigenvalues(LaneSample& sample, std::span<const int> columns);

    // Those of the latest long-run variances, by the name of what each was for.
    std::map<std::string_view, double> bandwidths() const;

private:
    LaneRegression view(LaneSample& sample, const Member& member, const RowMatrix& scores);
    void forecast(LaneSample& sample, const Rival& rival, const RowMatrix& scores);
    void average_residuals(LaneSample& sample, const Rival& rival);
    Lanes out_of_sample();
    Lanes in_sample(const LaneRegression& regression);
    Lanes fit_all_rows(const LaneRegression& regression);
    Lanes explained_by_extras() const;
    double robust_wald_of(int lane);
    double residual_variance(int lane);
    Matrix score_variance(int lane);

    const NestedForm& form_;
    const Schedule& schedule_;
    int leading_;
    std::vector<Lanes> small_errors_, large_errors_, member_errors_, sizes_, slopes_, residuals_;
    std::vector<Lanes> rival_residuals_;  // only for `residual_hac`
    RowMatrix scores_;
    double bandwidth_ = kNaN, residual_bandwidth_ = kNaN;
};

}  // namespace outsample

#include "outsample/inference/refitting/nested_statistics.hpp"

#include "outsample/inference/mean_test.hpp"
#include "outsample/runtime/linear_algebra.hpp"

namespace outsample {

namespace {

Eigen::Map<Vector> numbers(std::vector<Lanes>& values) {
    return {as_span(values).data(), std::ssize(values) * kLanes};
}

}  // namespace

using enum NestedStatistic;

NestedStatistics::NestedStatistics(const NestedForm& form, const Schedule& schedule,
                                   int benchmark_columns)
    : form_(form),
      schedule_(schedule),
      leading_(benchmark_columns),
      small_errors_(schedule.forecasts()),
      large_errors_(schedule.forecasts()) {}

Lanes NestedStatistics::compute(LaneSample& sample, const Rival& rival, const RowMatrix& scores) {
    if (form_.residual_hac) average_residuals(sample, rival);
    if (form_.in_sample()) return in_sample(view(sample, rival[0], scores));
    forecast(sample, rival, scores);
    return out_of_sample();
}

LaneRegression NestedStatistics::view(LaneSample& sample, const Member& member,
                                      const RowMatrix& scores) {
    if (scores.size() == 0) return sample.view(member.columns, nullptr);
    scores_.resize(scores.rows(), std::ssize(member.columns) - 1);
    for (Index j = 0; j < scores_.cols(); ++j) scores_.col(j) = scores.col(member.columns[j]);
    return sample.view(member.columns, scores_.data());
}

void NestedStatistics::forecast(LaneSample& sample, const Rival& rival, const RowMatrix& scores) {
    const auto refit = [&](const Member& member, std::vector<Lanes>& errors) {
        errors.resize(schedule_.forecasts());
        least_squares_kernels().forecast_errors(view(sample, member, scores), schedule_, leading_,
                                                errors.data(), small_errors_.data());
    };
    if (rival.size() == 1 && rival[0].weight == 1) return refit(rival[0], large_errors_);
    for (const Member& member : rival) {
        checkpoint();
        refit(member, member_errors_);
        if (&member == &rival[0]) large_errors_ = small_errors_;
        numbers(large_errors_) +=
            member.weight * (numbers(member_errors_) - numbers(small_errors_));
    }
}

void NestedStatistics::average_residuals(LaneSample& sample, const Rival& rival) {
    rival_residuals_.assign(schedule_.rows, Lanes{});
    const auto add = [&](std::span<const int> columns, double weight) {
        fit_all_rows(sample.view(columns, nullptr));
        for (Index t = 0; t < schedule_.rows; ++t) {
            const Lanes& residual = residuals_[(t + 1) * columns.size() - 1];
            for (int lane = 0; lane < kLanes; ++lane)
                rival_residuals_[t].lane[lane] += weight * residual.lane[lane];
        }
    };
    double rest = 1;
    for (const Member& member : rival) {
        add(member.columns, member.weight);
        rest -= member.weight;
    }
    if (rest == 0) return;
    std::vector<int> benchmark = rival[0].columns;
    benchmark.erase(benchmark.begin() + leading_, benchmark.end() - 1);
    add(benchmark, rest);
}

double NestedStatistics::of_errors(const Vector& benchmark, const Vector& rival) {
    const double unit =
        unit_near(std::max(benchmark.cwiseAbs().maxCoeff(), rival.cwiseAbs().maxCoeff()));
    for (Index origin = 0; origin < schedule_.forecasts(); ++origin) {
        std::fill_n(small_errors_[origin].lane, kLanes, benchmark[origin] / unit);
        std::fill_n(large_errors_[origin].lane, kLanes, rival[origin] / unit);
    }
    return out_of_sample().lane[0];
}

Vector NestedStatistics::eigenvalues(LaneSample& sample, std::span<const int> columns) {
    if (form_.residual_hac) average_residuals(sample, {{{columns.begin(), columns.end()}, 1}});
    fit_all_rows(sample.view(columns, nullptr));
    return symmetric_eigenvalues(score_variance(0) / residual_variance(0));
}

Lanes NestedStatistics::out_of_sample() {
    const Index forecasts = schedule_.forecasts();
    // The MSE terms are (e1 - e2)(e1 + e2), and the encompassing ones (e1 - e2) e1.
    const double share = form_.statistic == mse_f || form_.statistic == mse_t;
    using Eight = Eigen::Array<double, kLanes, 1>;
    Eight totals = Eight::Zero(), squares = Eight::Zero();
    for (Index origin = 0; origin < forecasts; ++origin) {
        Eigen::Map<Eight> small(small_errors_[origin].lane), large(large_errors_[origin].lane);
        small = (small - large) * (small + share * large);
        totals += small;
        squares += large.square();
    }
    Lanes values;
    for (int lane = 0; lane < kLanes; ++lane) {
        const double total = totals[lane];
        if (!std::isfinite(total)) {
            values.lane[lane] = kNaN;
        } else if (form_.statistic == mse_t || form_.statistic == enc_t) {
            const MeanTest test =
                mean_test(lane_of(small_errors_.data(), forecasts, lane), form_.hac);
            values.lane[lane] = test.statistic;
            bandwidth_ = test.bandwidth;
        } else {
            const double mse = squares[lane] / static_cast<double>(forecasts);
            values.lane[lane] = total / (form_.residual_hac ? residual_variance(lane) : mse);
        }
    }
    return values;
}

// Doko Tchatoka and Haque's (2020) Wald statistic is (D_T - D_R + kappa ln rho) / sigma^2. Their
// (2.7) and (2.8) divide D_R by the variance of the first R rows; here one variance serves both.
Lanes NestedStatistics::in_sample(const LaneRegression& regression) {
    Lanes first_gain{};
    if (form_.statistic == wald) {
        sizes_.resize(regression.columns.size());
        slopes_.resize(sizes_.size() - 1);
        least_squares_kernels().decompose(regression, schedule_.first_rows, sizes_.data(),
                                          slopes_.data(), nullptr);
        first_gain = explained_by_extras();
    }
    Lanes values = fit_all_rows(regression);
    for (int lane = 0; lane < kLanes; ++lane) {
        double& value = values.lane[lane];
        if (form_.statistic == wald && std::isfinite(value)) {
            const double kappa = score_variance(lane).trace();
            value -= first_gain.lane[lane] + kappa * std::log1p(schedule_.ratio());
        }
        if (form_.statistic != robust_wald)
            value /= residual_variance(lane);
        else if (std::isfinite(value))
            value = robust_wald_of(lane);
    }
    return values;
}

Lanes NestedStatistics::fit_all_rows(const LaneRegression& regression) {
    sizes_.resize(regression.columns.size());
    slopes_.resize(sizes_.size() - 1);
    residuals_.resize(schedule_.rows * sizes_.size());
    least_squares_kernels().decompose(regression, schedule_.rows, sizes_.data(), slopes_.data(),
                                      residuals_.data());
    return explained_by_extras();
}

Lanes NestedStatistics::explained_by_extras() const {
    Lanes gain{};
    for (std::size_t j = leading_; j < slopes_.size(); ++j) {
        for (int lane = 0; lane < kLanes; ++lane) {
            const double slope = slopes_[j].lane[lane];
            gain.lane[lane] += sizes_[j].lane[lane] * slope * slope;
        }
    }
    return gain;
}

// Their (2.6) is T b' V^-1 b. With the extra predictors made orthonormal, V is Omega.
double NestedStatistics::robust_wald_of(int lane) {
    Vector scaled_slopes(std::ssize(slopes_) - leading_);  // root T times b
    Index rank = 0;
    for (Index j = leading_; j < std::ssize(slopes_); ++j) {
        const double size = sizes_[j].lane[lane];
        scaled_slopes[j - leading_] = std::sqrt(size) * slopes_[j].lane[lane];
        rank += size > 0;
    }
    const std::optional<Matrix> whiten = whitener(score_variance(lane));
    if (!whiten || whiten->cols() < rank) return kNaN;
    return (whiten->transpose() * scaled_slopes).squaredNorm();
}

double NestedStatistics::residual_variance(int lane) {
    if (!form_.residual_hac) return sizes_.back().lane[lane] / static_cast<double>(schedule_.rows);
    const Vector residuals = lane_of(rival_residuals_.data(), schedule_.rows, lane);
    if (!std::isfinite(residuals.squaredNorm())) return kNaN;
    const auto [long_run, bandwidth] = long_run_variance(residuals, *form_.residual_hac);
    residual_bandwidth_ = bandwidth;
    return long_run(0, 0) > 0 ? long_run(0, 0) : kNaN;
}

// Omega, the long-run variance of Z e, with the extra predictors Z made orthonormal so that H = I.
Matrix NestedStatistics::score_variance(int lane) {
    const Index columns = std::ssize(sizes_), rows = schedule_.rows;
    const auto column = [&](Index j) { return lane_of(&residuals_[j], rows, lane, columns); };
    Matrix scores(rows, columns - 1 - leading_);
    for (Index j = leading_; j + 1 < columns; ++j) {
        const double size = sizes_[j].lane[lane] / static_cast<double>(rows);
        scores.col(j - leading_) =
            column(j).cwiseProduct(column(columns - 1)) * (size > 0 ? 1 / std::sqrt(size) : 0);
    }
    auto [covariance, bandwidth] = long_run_variance(scores, form_.hac);
    bandwidth_ = bandwidth;
    return covariance;
}

std::map<std::string_view, double> NestedStatistics::bandwidths() const {
    std::map<std::string_view, double> used{{"bandwidth", bandwidth_},
                                            {"residual_bandwidth", residual_bandwidth_}};
    std::erase_if(used, [](const auto& entry) { return std::isnan(entry.second); });
    return used;
}

}  // namespace outsample

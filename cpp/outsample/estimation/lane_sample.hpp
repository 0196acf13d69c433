// Eight samples of one regression, side by side.
#pragma once

#include "outsample/estimation/least_squares.hpp"
#include "outsample/estimation/regression.hpp"

namespace outsample {

class LaneSample {
public:
    // Each row holds the predictors and then the response. The cells keep whatever they held.
    void reshape(Index rows, int predictors);

    Lanes* row(Index t) { return cells_.data() + t * std::ssize(columns_); }

    // Copies the response, and as many of the leading columns as there is room for.
    void set(int lane, const Regression& regression);

    LaneRegression view(std::span<const int> columns, const double* mean_scores) {
        return {cells_.data(), std::ssize(columns_), columns, mean_scores};
    }

    // Each lane's forecast errors, which are NaN if one of its fits fails. Unless null,
    // `mean_scores` is what each row of a fit gives back, as from mean_scores().
    void refit(const FittingLoss& loss, const Schedule& schedule, const double* mean_scores,
               std::vector<Lanes>& errors);

    // The same fits, but for each coefficient's sum over the origins.
    void sum_coefficients(const FittingLoss& loss, const Schedule& schedule,
                          const double* mean_scores, std::vector<Lanes>& totals);

private:
    void refit_by_newton(const FittingLoss& loss, const Schedule& schedule,
                         const double* mean_scores, std::vector<Lanes>& errors, Lanes* totals);

    std::vector<int> columns_;
    std::vector<Lanes> cells_;
};

}  // namespace outsample

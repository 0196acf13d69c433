#include "outsample/inference/refitting/ccs.hpp"

#include <stdexcept>

#include "outsample/estimation/path.hpp"
#include "outsample/inference/refitting/kilian.hpp"
#include "outsample/inference/refitting/moments.hpp"
#include "outsample/runtime/linear_algebra.hpp"

namespace outsample {
namespace {

struct Whitened {
    Matrix
        weights;  // the extra predictors on every row, mixed so that their moments have variance I
    double statistic;  // NaN if that variance is not positive
    double bandwidth;
};

Whitened whiten_moments(const Regression& regression, const Vector& errors,
                        const Schedule& schedule, const Hac& hac) {
    // The test does not centre the extra predictors, so their shifts go back in.
    Matrix extras = regression.extras();
    const Index width = extras.cols();
    for (Index j = 0; j < width; ++j) {
        const Scaling& scaling = regression.scalings[regression.own_columns + j];
        extras.col(j).array() += scaling.shift / scaling.unit;
    }
    const Vector slopes = regression.loss.slopes(errors);
    const Vector roots =
        errors.unaryExpr([&](double error) { return std::sqrt(regression.loss.curvature(error)); });
    const Matrix x = forecast_rows(regression.own(), schedule), z = forecast_rows(extras, schedule);
    // The second half is the scores times A', which is minus the regression of z on x.
    Matrix terms(z.rows(), 2 * width);
    terms << z, -x * least_squares(roots.asDiagonal() * x, roots.asDiagonal() * z);
    terms = slopes.asDiagonal() * terms;
    if (!terms.allFinite()) return {{}, kNaN, 0};
    const Vector stretch = inverse_sizes(terms.leftCols(width));
    const auto [s, bandwidth] =
        long_run_variance(terms * stretch.replicate(2, 1).asDiagonal(), hac);
    const EstimationWeights lambda = estimation_weights(schedule.scheme, schedule.ratio());
    const auto whiten = whitener(
        s.topLeftCorner(width, width) + lambda.own * s.bottomRightCorner(width, width) +
        lambda.cross * (s.topRightCorner(width, width) + s.bottomLeftCorner(width, width)));
    if (!whiten) return {{}, kNaN, bandwidth};
    Matrix weights = extras * (stretch.asDiagonal() * *whiten);
    const double statistic = sample_moments(weights, slopes).squaredNorm();
    return {std::move(weights), statistic, bandwidth};
}

}  // namespace

CcsOutcome chao_corradi_swanson(const Design& design, CcsMethod method, const Hac& hac,
                                Index block_length, const Draws& draws) {
    const Schedule& schedule = design.schedule;
    Regression regression(design, design.models[0],
                          extra_terms(design.models[1], design.models[0]));
    regression.drop_redundant(regression.columns());
    CcsOutcome out;
    if (regression.columns() == regression.own_columns) return out;
    const Vector errors = forecast_errors(regression, schedule);
    if (fits_exactly(errors, regression)) return out;
    const Whitened sample = whiten_moments(regression, errors, schedule, hac);
    if (std::isnan(sample.statistic)) throw std::invalid_argument(kVarianceNotPositive);
    out.statistic = sample.statistic;
    out.rank = sample.weights.cols();
    out.bandwidth = sample.bandwidth;
    if (out.rank == 0) return out;

    if (method == CcsMethod::kilian) {
        const KilianModel model(design);
        out.var_lags = model.lags();
        out.null_distribution = kilian_null(
            design, model, regression, draws, 30.0 * static_cast<double>(regression.x.size()),
            [&](const Regression& drawn, const Vector& drawn_errors) {
                return whiten_moments(drawn, drawn_errors, schedule, hac).statistic;
            });
    } else if (method == CcsMethod::recursive_block) {
        // The mean square of these weights' moments is the sum of the squares of the whitened ones.
        const Matrix weights = sample.weights * std::sqrt(static_cast<double>(out.rank));
        const Matrix terms =
            regression.loss.slopes(errors).asDiagonal() * forecast_rows(weights, schedule);
        out.block_length = block_length > 0
                               ? block_length
                               : automatic_block_length(terms, schedule.horizon, schedule.rows);
        out.null_distribution =
            block_bootstrap_moments({regression, schedule}, Refit::recentred, weights,
                                    Functional::mean_square, out.block_length, draws);
    }
    return out;
}

}  // namespace outsample

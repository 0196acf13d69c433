#include "outsample/inference/refitting/icm.hpp"

#include <stdexcept>

#include "outsample/estimation/newton.hpp"
#include "outsample/estimation/path.hpp"
#include "outsample/inference/refitting/kilian.hpp"
#include "outsample/inference/refitting/limit_laws.hpp"
#include "outsample/runtime/linear_algebra.hpp"
#include "outsample/variance/hac.hpp"

namespace outsample {
namespace {

// arctan((z - mean) / (2 sd)), which is zero for a constant.
Matrix squashed(Matrix z) {
    for (auto column : z.colwise()) {
        const double size = column.cwiseAbs().maxCoeff();
        column.array() -= column.mean();
        const double deviation = std::sqrt(column.array().square().mean());
        column =
            (column.array() * (deviation > kDoubleRounding * size ? 0.5 / deviation : 0)).atan();
    }
    return z;
}

// Rows x points. `points` gets the positions in the grid of the columns that are kept.
Matrix weights_of(const Regression& regression, const IcmWeights& family,
                  std::vector<Index>& points) {
    const Matrix z = squashed(regression.extras());
    const Matrix basis = family.standardize ? orthonormal_basis(regression.own()) : Matrix();
    Matrix weights(z.rows(), family.grid.rows());
    Vector weight(z.rows());
    points.clear();
    for (Index point = 0; point < family.grid.rows(); ++point) {
        if (weights.size() > 1'000'000) checkpoint();
        weight.noalias() = z * family.grid.row(point).transpose();
        if (family.logistic) weight = 1 - weight.array();
        newton_kernels().expm1_in_place(as_span(weight));
        if (family.logistic)
            weight = 1 / (weight.array() + 2);
        else
            weight.array() += 1;
        const double size = weight.squaredNorm();
        if (!(size < 1e200)) {
            throw std::invalid_argument(
                "The weights overflow at some point of the grid. Use a grid with smaller values, "
                "or weight='logistic'.");
        }
        if (family.standardize) {
            for (const auto& direction : basis.colwise())
                weight -= direction.dot(weight) * direction;
            const double left = weight.squaredNorm();
            if (left <= 1e-20 * size) continue;
            // Without an intercept a constant weight survives, and has no variance to scale by.
            const double spread = (weight.array() - weight.mean()).square().sum();
            weight *=
                std::sqrt(static_cast<double>(z.rows()) / (spread > 1e-20 * left ? spread : left));
        }
        weights.col(std::ssize(points)) = weight;
        points.push_back(point);
    }
    weights.conservativeResize(Eigen::NoChange, std::ssize(points));
    return weights;
}

// The mean of K(gamma, gamma): each moment's variance, with the estimation error in it.
double mean_variance(const Matrix& terms, const EstimationEffect& effect, Index block_length) {
    const Hac hac{.bandwidth = static_cast<double>(block_length), .demean = false};
    double total = 0;
    for (Index point = 0; point < terms.cols(); ++point) {
        checkpoint();
        const Vector added = effect.scores * effect.loadings.col(point);
        total += long_run_variance_of(terms.col(point) + effect.cross * added, hac) +
                 long_run_variance_of(effect.apart * added, hac);
    }
    return total / static_cast<double>(terms.cols());
}

}  // namespace

IcmOutcome icm(const Design& design, const IcmWeights& family, Functional functional,
               IcmMethod method, Index block_length, const Draws& draws) {
    using enum IcmMethod;
    const Schedule& schedule = design.schedule;
    Regression regression(design, design.models[0], family.terms);
    regression.drop_redundant(regression.own_columns);
    const Vector errors = forecast_errors(regression, schedule);
    IcmOutcome out;
    if (fits_exactly(errors, regression)) return out;
    const Matrix weights = weights_of(regression, family, out.points);
    if (out.points.empty()) return out;
    const Vector slopes = regression.loss.slopes(errors), moments = sample_moments(weights, slopes);
    out.statistic = summarise(functional, moments);
    if (!std::isfinite(out.statistic)) {
        throw std::invalid_argument(
            "The slope of the fitting loss overflows at one of the forecast errors. Look for a "
            "wild value, or use a milder loss.");
    }
    out.moments.assign(moments.begin(), moments.end());
    out.unit = regression.loss.value_unit * regression.response.unit;

    if (method == kilian) {
        const KilianModel model(design);
        out.var_lags = model.lags();
        out.null_distribution = kilian_null(
            design, model, regression, draws, 10.0 * static_cast<double>(weights.size()),
            [&](const Regression& drawn, const Vector& drawn_errors) {
                std::vector<Index> points;
                return summarise(functional, sample_moments(weights_of(drawn, family, points),
                                                            drawn.loss.slopes(drawn_errors)));
            });
        return out;
    }
    const Matrix terms = slopes.asDiagonal() * forecast_rows(weights, schedule);
    const bool resamples_rows = method != conditional && method != bound;
    out.block_length = block_length > 0
                           ? block_length
                           : automatic_block_length(terms, schedule.horizon,
                                                    resamples_rows ? schedule.rows : terms.rows());
    if (resamples_rows) {
        const Refit refit = method == recursive_block  ? Refit::recentred
                            : method == standard_block ? Refit::standard
                                                       : Refit::none;
        out.null_distribution = block_bootstrap_moments({regression, schedule}, refit, weights,
                                                        functional, out.block_length, draws);
    } else if (method == conditional) {
        out.null_distribution = conditional_moments_null(terms, {regression, schedule, weights},
                                                         functional, out.block_length, draws);
    } else {
        if (out.statistic > 0)
            out.statistic /=
                mean_variance(terms, {regression, schedule, weights}, out.block_length);
        out.null_distribution = icm_bound(draws);
    }
    return out;
}

}  // namespace outsample

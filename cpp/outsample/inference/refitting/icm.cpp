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

void bounded_weight(const Matrix& z, const IcmWeights& family, Index point, Vector& weight) {
    weight.noalias() = z * family.grid.row(point).transpose();
    if (family.logistic) weight = 1 - weight.array();
    newton_kernels().expm1_in_place(as_span(weight));
    if (family.logistic)
        weight = 1 / (weight.array() + 2);
    else
        weight.array() += 1;
}

// The variables to test, in the data's units. Kilian's samples have only their scaled values.
Matrix variables_of(const Regression& regression) {
    Matrix z = regression.extras();
    for (Index j = 0; j < z.cols(); ++j) {
        const Scaling& scaling = regression.scalings[regression.own_columns + j];
        z.col(j) = z.col(j).array() * scaling.unit + scaling.shift;
    }
    return z;
}

Matrix variables_of(const Design& design, const IcmWeights& family) {
    Matrix z(design.schedule.rows, std::ssize(family.terms));
    for (Index j = 0; j < z.cols(); ++j) z.col(j) = design.column(design.terms[family.terms[j]]);
    return z;
}

struct Weights {
    Matrix columns;             // rows x points, each times its share
    std::vector<Index> points;  // the positions in the grid of those that are kept
    Vector shares;              // with which an even mean over the points follows the density
};

Weights weights_of(const FittedModel& model, const Matrix& variables, const IcmWeights& family,
                   Functional functional) {
    const Matrix z = family.custom ? Matrix() : squashed(model.regression.extras());
    const Matrix basis = family.standardize ? orthonormal_basis(model.gradients()) : Matrix();
    const Index rows = variables.rows();
    Weights out{
        family.custom ? family.custom(variables) : Matrix(rows, family.grid.rows()), {}, {}};
    Vector weight(rows);
    for (Index point = 0; point < family.grid.rows(); ++point) {
        if (out.columns.size() > 1'000'000) checkpoint();
        if (family.custom)
            weight = out.columns.col(point);
        else
            bounded_weight(z, family, point, weight);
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
                std::sqrt(static_cast<double>(rows) / (spread > 1e-20 * left ? spread : left));
        }
        out.columns.col(std::ssize(out.points)) = weight;
        out.points.push_back(point);
    }
    out.columns.conservativeResize(Eigen::NoChange, std::ssize(out.points));
    out.shares.setOnes(out.columns.cols());
    if (family.density.size() == 0 || functional == Functional::sup || out.points.empty())
        return out;
    out.shares = family.density(out.points);
    out.shares /= out.shares.mean();
    if (functional == Functional::mean_square) out.shares = out.shares.cwiseSqrt();
    out.columns = out.columns * out.shares.asDiagonal();
    return out;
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
    const auto model = fit_model(design, design.models[0], regression, draws.workers);
    IcmOutcome out;
    if (model->fits_exactly()) return out;
    auto [weights, points, shares] =
        weights_of(*model, variables_of(design, family), family, functional);
    out.points = std::move(points);
    if (out.points.empty()) return out;
    Vector moments = sample_moments(weights, model->slopes);
    out.statistic = summarise(functional, moments);
    if (!std::isfinite(out.statistic)) {
        throw std::invalid_argument(
            "The slope of the fitting loss overflows at one of the forecast errors. Look for a "
            "wild value, or use a milder loss.");
    }
    moments.array() /= shares.array();
    out.moments.assign(moments.begin(), moments.end());
    out.unit = model->slope_unit;

    if (method == kilian) {
        const KilianModel null(design);
        out.var_lags = null.lags();
        out.null_distribution = kilian_statistics(
            design, null, regression, draws, 10.0 * static_cast<double>(weights.size()),
            [&](const FittedModel& drawn) {
                const Matrix z = variables_of(drawn.regression);
                const Weights anew = weights_of(drawn, z, family, functional);
                return summarise(functional, sample_moments(anew.columns, drawn.slopes));
            });
        return out;
    }
    const Matrix terms = model->slopes.asDiagonal() * forecast_rows(weights, schedule);
    const bool resamples_rows = method != conditional && method != bound;
    out.block_length = block_length > 0
                           ? block_length
                           : automatic_block_length(terms, schedule.horizon,
                                                    resamples_rows ? schedule.rows : terms.rows());
    if (resamples_rows) {
        const Refit refit = method == recursive_block  ? Refit::recentred
                            : method == standard_block ? Refit::standard
                                                       : Refit::none;
        out.null_distribution = block_bootstrap_moments(*model, refit, weights, functional,
                                                        out.block_length, draws, out.linearised);
    } else if (method == conditional) {
        out.null_distribution =
            conditional_moments_null(terms, {*model, weights}, functional, out.block_length, draws);
    } else {
        if (out.statistic > 0)
            out.statistic /= mean_variance(terms, {*model, weights}, out.block_length);
        out.null_distribution = icm_bound(draws);
    }
    return out;
}

}  // namespace outsample

#include "outsample/resampling/rotation.hpp"

#include <numeric>

#include "outsample/resampling/cosines.hpp"
#include "outsample/runtime/matrix.hpp"
#include "outsample/runtime/parallel.hpp"
#include "outsample/runtime/random.hpp"

namespace outsample {
namespace {

constexpr Index kMostStretches = 128;
constexpr Index kDrawsPerTask = 256;
constexpr Index kModelsInCache = 24;

double sum_of_squares(Series values) {
    return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

// The first `terms` coordinates of u, for each eight draws in turn. Lanes past the last draw are
// zero.
std::vector<Lanes> directions(std::uint64_t seed, Index first, Index count, Index terms,
                              Index left_out) {
    std::vector<Lanes> all(ceil_div(count, kLanes) * terms);
    std::vector<double> normals(terms);
    for (Index i = 0; i < count; ++i) {
        RandomStream stream(seed, first + i);
        for (double& normal : normals) normal = stream.normal();
        const double rest = left_out ? stream.chi_squared(static_cast<double>(left_out)) : 0;
        const double scale = 1 / std::sqrt(sum_of_squares(normals) + rest);
        for (Index k = 0; k < terms; ++k)
            all[i / kLanes * terms + k].lane[i % kLanes] = scale * normals[k];
    }
    return all;
}

}  // namespace

Rotation::Rotation(const Table& table, double sign, Index cosines, int workers, double progress)
    : data(table.models, cosines),
      vectors(table.models, cosines + 1),
      stretches(table.models, std::min(table.dates, kMostStretches)) {
    const std::vector<double> zero(table.dates);
    const double root = std::sqrt(static_cast<double>(table.dates));
    std::vector<double> units(table.models);
    const auto keep = [&](const CosineColumn& column) {
        const Index model = column.model;
        units[model] = column.summary.unit;
        data.means[model] = column.summary.mean;
        data.standard_errors[model] = std::sqrt(sum_of_squares(column.coefficients)) /
                                      std::sqrt(static_cast<double>(cosines)) / root * units[model];
        std::copy_n(column.coefficients.data(), cosines, data.errors.values(model));
        for (Index i = 0; i < stretches.length; ++i) {
            stretches.values(model)[i] =
                column.sum_before((i + 1) * table.dates / stretches.length) -
                column.sum_before(i * table.dates / stretches.length);
        }
    };
    for_each_cosine_column({table, zero, -sign}, cosines, workers, progress, keep);
    data.choose_unit();

    // Measured from the mean nearest zero, and summed last, a large mean costs the fewest digits.
    const double origin =
        *std::min_element(data.means.begin(), data.means.end(),
                          [](double a, double b) { return std::abs(a) < std::abs(b); });
    for (Index model = 0; model < table.models; ++model) {
        if (model % 1024 == 0) checkpoint();
        const double scale = units[model] / data.unit / root;
        for (Index k = 0; k < cosines; ++k)
            vectors.values(model)[k] = data.errors.values(model)[k] *= scale;
        vectors.values(model)[cosines] = data.means[model] - origin;
        for (Index i = 0; i < stretches.length; ++i) stretches.values(model)[i] *= scale / root;
    }
}

void Rotation::keep_spanned_directions(std::span<const Index> ranked) {
    const Index terms = vectors.length, most = terms / 2;
    const auto vector = [&](Index model) {
        return as_vector(Series(vectors.values(model), terms));
    };
    Matrix axes(terms, most);
    Index count = 0;
    for (const Index model : ranked.subspan(1)) {
        Vector rest = vector(model) - vector(ranked[0]);
        for (int pass = 0; pass < 2; ++pass) {  // the second takes off what rounding left
            for (Index k = 0; k < count; ++k) rest -= axes.col(k) * axes.col(k).dot(rest);
        }
        if (rest.norm() <= kDoubleRounding * (vector(model).norm() + vector(ranked[0]).norm()))
            continue;
        if (count == most) return;
        axes.col(count++) = rest / rest.norm();
    }
    if (count == 0 || terms - count < 2) return;
    ModelRows coordinates(vectors.models, count);
    for (const Index model : ranked) {
        const Vector gap = vector(model) - vector(ranked[0]);
        for (Index k = 0; k < count; ++k) coordinates.values(model)[k] = axes.col(k).dot(gap);
    }
    spanned = std::move(coordinates);
}

ModelRows Rotation::draw(const Draws& draws, Index first, Index count, double progress) const {
    const ModelRows& rows = spanned ? *spanned : vectors;
    const Index models = rows.models, terms = rows.length;
    const Index tasks = ceil_div(count, kDrawsPerTask);
    const double cycles =
        static_cast<double>(count * terms) * (30 + static_cast<double>(models) / 8);
    ModelRows out(models, count);
    parallel_for(tasks, threads_for(draws.workers, cycles), [&](Index task, int) {
        const Index begin = task * kDrawsPerTask, width = std::min(kDrawsPerTask, count - begin);
        const std::vector<Lanes> turns =
            directions(draws.seed, first + begin, width, terms, data.errors.length + 1 - terms);
        for (Index model = 0; model < models; model += kModelsInCache) {
            const Weights some{rows.values(model), std::min(kModelsInCache, models - model), terms,
                               rows.stride * kLanes};
            for (Index i = 0; i < ceil_div(width, kLanes); ++i) {
                cosine_kernels().combine(some, &turns[i * terms], false,
                                         out.of(model) + begin / kLanes + i, out.stride);
            }
            checkpoint(progress * static_cast<double>(some.rows) /
                       static_cast<double>(tasks * models));
        }
    });
    return out;
}

double Rotation::as_draw(double t_ratio) const {
    const auto v = static_cast<double>(data.errors.length);
    if (t_ratio == 0 || std::isinf(t_ratio)) return t_ratio;
    return std::copysign(std::sqrt((v + 1) / (1 + v / t_ratio / t_ratio)), t_ratio);
}

double Rotation::as_t_ratio(double draw) const {
    const auto v = static_cast<double>(data.errors.length);
    return draw * std::sqrt(v / std::max(v + 1 - draw * draw, kDoubleRounding));
}

}  // namespace outsample

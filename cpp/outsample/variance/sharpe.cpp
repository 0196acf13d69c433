#include "outsample/variance/sharpe.hpp"

#include <map>

#include "outsample/runtime/matrix.hpp"
#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

// Influences are of the order of one, so this is far above rounding and far below any evidence.
constexpr double kSame = 1e-11;

// A return is a ratio of prices less one, so it has the rounding of one, however small it is.
constexpr double kRiskless = 1e-7;

bool same(double a, double b) { return std::abs(a - b) <= kSame * (1 + std::abs(a)); }

void standardize(Eigen::Map<Eigen::ArrayXd> column, double rounding) {
    const double largest = column.abs().maxCoeff();
    if (largest == 0) return;
    column /= unit_near(largest);
    const double mean = column.mean();
    column -= mean;
    const double deviation = std::sqrt(column.square().mean());
    if (deviation <= std::max(rounding, kRiskless) * std::abs(mean)) {
        column.setConstant(kNaN);
        return;
    }
    const double ratio = mean / deviation;
    column /= deviation;
    column = ratio + column - ratio / 2 * (column.square() - 1);
}

}  // namespace

void sharpe_influences(const Table& returns, double* cells) {
    const Index dates = returns.dates;
    // Twins have nearly the same fingerprint, and other columns almost never do.
    Eigen::ArrayXd probe(dates);
    for (Index date = 0; date < dates; ++date) probe[date] = std::sin(static_cast<double>(date));
    std::multimap<double, const double*> distinct;
    for (Index model = 0; model < returns.models; ++model) {
        if (model % 64 == 0 || dates > 10000) checkpoint();
        double* own = cells + model * dates;
        for (Index date = 0; date < dates; ++date) own[date] = returns.at(date, model);
        Eigen::Map<Eigen::ArrayXd> column(own, dates);
        standardize(column, returns.rounding());
        const double fingerprint = (column * probe).mean();
        if (std::isnan(fingerprint)) continue;
        const auto last = distinct.upper_bound(fingerprint + kSame);
        const auto twin = std::find_if(
            distinct.lower_bound(fingerprint - kSame), last,
            [&](const auto& other) { return std::equal(own, own + dates, other.second, same); });
        if (twin == last)
            distinct.emplace(fingerprint, own);
        else
            std::copy_n(twin->second, dates, own);
    }
}

Index sharpe_twin(const Table& influences, Series benchmark) {
    for (Index model = 0; model < influences.models; ++model) {
        Index date = 0;
        while (date < influences.dates && same(benchmark[date], influences.at(date, model))) ++date;
        if (date == influences.dates) return model;
    }
    return -1;
}

}  // namespace outsample

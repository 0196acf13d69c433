// Why the screen never rules out a model that matters.
//
// Take one model, with centred values x, prefix sums P and a grid of g steps to the unit. A row
// holds round(g P) modulo 2^16. A term is one row less another, so before any wrapping it is
// g (P[to] - P[from]) + e, with |e| <= 1. The values sum to r = P[n], which is zero but for
// rounding.
//
// 1. Nothing is lost to wrapping. The k terms of a visit give each date a whole weight w, and touch
//    only the dates of one window: a tile and its reach. By Cauchy and Schwarz their sum is at most
//    g (|w| |x| + k |r|) + k in size, with |x| taken over that window; r comes in when a block
//    wraps from the last date to the first. `grids` keeps this below 2^15 for the largest |w|, |x|
//    and k, and a number that small is known from its low 16 bits, however often the running sum
//    wrapped. When the terms are blocks, w is not negative, so the same bound holds for the sum of
//    their sizes. Each block is then exact too, the sum of their squares is below 2^30, and the sum
//    of their products with lengths below 2^13 is below 2^28. Up to 2^15 tiles add up in 32 bits.
//
// 2. The sum. Over a resample's K terms, the total T is within K of g times the exact sum. If the
//    terms are not the blocks themselves, they count r differently, at most once for each block.
//
// 3. The resample's own deviation is |M b|, where b lists its blocks' sums, l their lengths, and
//    M = I - l 1' / n. M is a projection, so its norm is that of l 1' / n, which is |l| sqrt(K) /
//    n. As |e| <= sqrt(K), the deviation of the terms is within K |l| / n of g times the exact one.
//    Its square is found in floats as Q + m^2 |l|^2 - 2 m l'b, with Q = b'b and m = T / n. As
//    2 |m| l'|b| <= Q + m^2 |l|^2, rounding moves it by at most (2 tiles + 16) u (Q + m^2 |l|^2),
//    with u = 2^-24; `relative_slack` is twice that. The exact path's own rounding is far smaller.
//
// 4. A statistic reaches t only if T + K + offset >= t d for some deviation d that step 3, the
// floor
//    and the sample's standing in allow: the least if t >= 0, and the greatest otherwise. The last
//    few float operations err by some u times the sizes of these parts. Offsets are raised and
//    thresholds lowered by 2^-16 of their sizes, and K by 2^-10 and four steps, which covers that,
//    the doubles' rounding and the tolerance for ties. Clamps that keep floats finite go the safe
//    way.
#include "outsample/resampling/screen.hpp"

#include <algorithm>

namespace outsample {
namespace {

double total_of(const Panel& panel, int slot) {
    return panel.prefix_sums(slot / kLanes)[panel.scheme.dates].lane[slot % kLanes];
}

// The largest sum of a model's squared values over any tile and its reach.
double largest_window(const Panel& panel, const ScreenPlan& plan, int slot) {
    const auto before = [&](Index date) { return panel.squares[ceil_div(date, kStretch)][slot]; };
    const double all = before(plan.dates);
    double largest = 0;
    for (Index begin = 0; begin < plan.dates; begin += plan.tile_dates) {
        const Index end = std::min(begin + plan.tile_dates, plan.dates) + plan.reach;
        const double through = end > plan.dates ? all + before(end - plan.dates) : before(end);
        largest = std::max(largest, through - before(begin));
    }
    return largest + 1e-9 * all;  // for the rounding of these sums and of the prefix sums
}

}  // namespace

Screen::Screen(const ResampleBatch& batch, const BlockScheme& scheme, bool own_variance)
    : plan_(batch, scheme, own_variance),
      rows_(scheme.dates + 1 + plan_.reach),
      candidates_(batch.size() + 1) {
    memory_.totals.resize(plan_.tiles > 1 ? ScreenPlan::kCohort : 0);
    memory_.squares.resize(own_variance ? memory_.totals.size() : 0);
    memory_.by_length.resize(memory_.squares.size());
}

Formula::ByModel Screen::grids(const Panel& panel) const {
    const auto terms = static_cast<double>(plan_.most_terms_in_visit);
    const double room = std::max(1.0, 32700 - terms);
    const double weights = std::max(1.0, plan_.largest_weights);
    Formula::ByModel grids{};
    for (int slot = 0; slot < panel.width; ++slot) {
        if (panel.summaries[slot].deviation == 0) continue;
        grids[slot] = room / (std::sqrt(weights * largest_window(panel, plan_, slot)) +
                              terms * std::abs(total_of(panel, slot)));
    }
    return grids;
}

ScreenBounds Screen::bounds(const Panel& panel, const Formula& formula,
                            const Formula::ByModel& grids) const {
    // Statistics that are not studentized can be of any size, so the largest scale is their unit.
    double unit = 0;
    for (int slot = 0; slot < panel.width; ++slot) {
        if (panel.summaries[slot].deviation > 0) unit = std::max(unit, formula.scales[slot]);
    }
    if (plan_.own_variance || unit == 0) unit = 1;

    ScreenBounds bounds{};
    bounds.centrings = formula.centrings;
    bounds.threshold_scale = std::min(1 / unit, std::numeric_limits<double>::max());
    bounds.relative_slack = static_cast<float>(4 * plan_.tiles + 32) * 0x1p-24f;
    for (int slot = 0; slot < kPanelWidth; ++slot) {
        if (panel.summaries[slot].deviation == 0) {
            for (PanelRow<float>& offsets : bounds.offsets) offsets.model[slot] = -1e38f;
            continue;
        }
        const double grid = grids[slot];
        const double error =
            4 + grid * std::abs(total_of(panel, slot)) * static_cast<double>(plan_.most_blocks);
        for (int i = 0; i < formula.centrings; ++i) {
            const double offset = std::max(grid * formula.offsets[i][slot], -1e10);
            bounds.offsets[i].model[slot] =
                static_cast<float>(offset + 0x1p-16 * std::abs(offset) + error);
        }
        const auto sample = static_cast<float>(
            std::min(grid / (formula.scales[slot] * bounds.threshold_scale), 1e20));
        const auto least = static_cast<float>(grid * std::sqrt(formula.least_variances[slot]));
        bounds.deviation.model[slot] = sample;
        bounds.least_deviation.model[slot] = formula.own_variances[slot] ? least : sample;
        bounds.most_deviation.model[slot] = formula.own_variances[slot] ? 1e20f : sample;
    }
    return bounds;
}

std::span<const Candidate> Screen::candidates(const Panel& panel, const Formula& formula,
                                              Series thresholds) {
    const Formula::ByModel steps_per_unit = grids(panel);
    screen_kernels().round_rows(panel, steps_per_unit.data(), rows_.data());
    // A block that wraps reads on into a copy of the first rows.
    std::copy_n(rows_.begin() + 1, plan_.reach, rows_.begin() + plan_.dates + 1);
    return {candidates_.data(),
            screen_kernels().screen(plan_, rows_.data(), bounds(panel, formula, steps_per_unit),
                                    thresholds.data(), memory_, candidates_.data())};
}

}  // namespace outsample

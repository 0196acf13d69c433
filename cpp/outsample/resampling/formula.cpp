#include "outsample/resampling/formula.hpp"

namespace outsample {
namespace {

// Equal gains give exact ties with the limits below, which rounding must not decide.
bool clearly_below(double value, double limit) { return value < limit * (1 - 1e-9); }

// A handful of gains says too little about their spread for a resample to estimate it again.
bool wins_seldom(const Summary& summary, double dates) {
    return clearly_below(summary.effective_wins, 8) &&
           (5 * summary.wins < dates || clearly_below(summary.effective_wins, dates / 100));
}

// Steady gains paid for by rare large losses do give huge t-ratios in samples that miss the losses,
// so their resamples must be free to do the same. Where the gains have a tail too, they do not.
// The floor is a share of the sample's variance.
double variance_floor(const Summary& summary) {
    return clearly_below(summary.effective_wins, 0.7 * summary.wins) ? 0.27 : 0;
}

}  // namespace

Formula::Formula(const Panel& panel, Studentize studentize, Series thresholds)
    : centrings(static_cast<int>(thresholds.size())) {
    const auto dates = static_cast<double>(panel.scheme.dates), root = std::sqrt(dates);
    for (int slot = 0; slot < panel.halves() * kPanelWidth; ++slot) {
        const Summary& summary = panel.summaries[slot];
        const bool varies = summary.deviation > 0;
        const double scale = studentize == Studentize::none ? summary.unit : 1 / summary.deviation;
        scales[slot] = varies ? scale / root : 1;
        own_variances[slot] =
            varies && studentize == Studentize::resample && !wins_seldom(summary, dates);
        least_variances[slot] =
            variance_floor(summary) * dates * summary.deviation * summary.deviation;
        const double mean = summary.mean / summary.unit;
        for (int i = 0; i < centrings; ++i) {
            const double kept = mean * root < -summary.deviation * thresholds[i] ? mean : 0;
            offsets[i][slot] = varies ? dates * kept - summary.edge_bias : -kInfinity;
        }
    }
}

double sample_statistic(const Summary& summary, Studentize studentize, Index dates) {
    const double scaled = std::sqrt(static_cast<double>(dates)) * summary.mean;
    if (studentize == Studentize::none || scaled == 0) return scaled;
    if (summary.deviation == 0) return std::copysign(kInfinity, scaled);
    return scaled / summary.unit / summary.deviation;
}

}  // namespace outsample

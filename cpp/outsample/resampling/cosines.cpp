#include "outsample/resampling/cosines.hpp"

#include <numbers>
#include <optional>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr Index kDatesAtOnce = 64;

// Summed by parts, term k is sqrt(8 / n) sin(pi k / 2n) times the sum over t of S(t) sin(pi k t /
// n), with S the prefix sums of the centred series. That sine is the same at t and n - t for odd k,
// and opposite for even k, which halves the work.
class Sines {
public:
    Sines(Index dates, Index cosines) : dates_(dates), factors_(cosines), wave_(2 * dates) {
        const auto n = static_cast<double>(dates);
        for (Index t = 0; t < dates; ++t) {
            if (t % 100000 == 0) checkpoint();
            wave_[t] = 2 * t > dates ? wave_[dates - t]
                                     : std::sin(std::numbers::pi * static_cast<double>(t) / n);
            wave_[dates + t] = -wave_[t];
        }
        for (Index k = 1; k <= cosines; ++k) {
            factors_[k - 1] =
                std::sqrt(8 / n) * std::sin(std::numbers::pi * static_cast<double>(k) / (2 * n));
        }
    }

    // Fills a row for each k with the weights of `count` dates.
    void fill(Index first_date, Index count, double* weights) const {
        const Index period = 2 * dates_;
        for (Index k = 1; k <= std::ssize(factors_); ++k, weights += kDatesAtOnce) {
            const double factor = factors_[k - 1];
            for (Index i = 0, phase = k * first_date % period; i < count; ++i) {
                weights[i] = factor * wave_[phase];
                phase += phase + k < period ? k : k - period;
            }
        }
    }

private:
    Index dates_;
    std::vector<double> factors_, wave_;
};

// The last prefix sum is what rounding left of the mean, and its share is taken out of each.
void fold(const Lanes* sums, Index dates, Index first_date, Index count, Lanes* odd, Lanes* even) {
    const Lanes last = sums[dates];
    for (Index i = 0, t = first_date; i < count; ++i, ++t) {
        const Lanes early = sums[t], late = sums[dates - t];
        const double share = 2 * t == dates ? 0.5 : 1;
        const double slope = static_cast<double>(dates - 2 * t) / static_cast<double>(dates);
        for (int lane = 0; lane < kLanes; ++lane) {
            odd[i].lane[lane] = share * (early.lane[lane] + late.lane[lane] - last.lane[lane]);
            even[i].lane[lane] = early.lane[lane] - late.lane[lane] + slope * last.lane[lane];
        }
    }
}

// Returns each group's coefficients in turn.
std::vector<Lanes> transform(const Panel& panel, const Sines& sines, Index cosines) {
    const Index dates = panel.scheme.dates;
    std::vector<Lanes> coefficients(panel.groups() * cosines);
    std::vector<double> weights(cosines * kDatesAtOnce);
    for (Index first = 1; 2 * first <= dates; first += kDatesAtOnce) {
        if (dates > 10000) checkpoint();
        const Index count = std::min(kDatesAtOnce, dates / 2 + 1 - first);
        sines.fill(first, count, weights.data());
        for (int group = 0; group < panel.groups(); ++group) {
            Lanes folded[2][kDatesAtOnce];
            fold(panel.prefix_sums(group), dates, first, count, folded[0], folded[1]);
            for (Index row = 0; row < std::min<Index>(2, cosines); ++row) {
                const Weights alternate{&weights[row * kDatesAtOnce], ceil_div(cosines - row, 2),
                                        count, 2 * kDatesAtOnce};
                cosine_kernels().combine(alternate, folded[row], true,
                                         &coefficients[group * cosines + row], 2);
            }
        }
    }
    return coefficients;
}

}  // namespace

void for_each_cosine_column(const Differentials& source, Index cosines, int workers,
                            double progress,
                            const std::function<void(const CosineColumn&)>& visit) {
    const Index dates = source.table.dates, models = source.table.models;
    const Index tasks = ceil_div(models, kPanelWidth);
    const int threads = threads_for(
        workers, static_cast<double>(dates * models) * (5 + static_cast<double>(cosines) / 10));
    const Sines sines(dates, cosines);
    std::vector<std::optional<Panel>> panels(threads);
    parallel_for(tasks, threads, [&](Index task, int thread) {
        if (!panels[thread])
            panels[thread].emplace(source, BlockScheme{Bootstrap::stationary, dates, 1.0});
        Panel& panel = *panels[thread];
        const auto load_and_visit = [&](Index first, std::span<const Index> columns) {
            panel.load(columns);
            const std::vector<Lanes> all = transform(panel, sines, cosines);
            std::vector<double> own(cosines);
            for (int slot = 0; slot < panel.width; ++slot) {
                const int group = slot / kLanes, lane = slot % kLanes;
                for (Index k = 0; k < cosines; ++k) own[k] = all[group * cosines + k].lane[lane];
                visit({first + slot, panel.summaries[slot], own, panel.prefix_sums(group), lane});
            }
        };
        for_each_panel(task * kPanelWidth, std::min(models, (task + 1) * kPanelWidth),
                       load_and_visit);
        checkpoint(progress / static_cast<double>(tasks));
    });
}

}  // namespace outsample

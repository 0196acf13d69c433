#include "outsample/resampling/cosines.hpp"

#include <numbers>

#include "outsample/runtime/batches.hpp"

namespace outsample {

// Summing by parts turns cosines of the values into sines of their prefix sums, which a panel has.
void for_each_cosine_transform(const Differentials& source, Index count, int workers,
                               const std::function<void(Index, const Summary&, Series)>& visit) {
    const Index dates = source.table.dates, models = source.table.models;
    const double step = std::numbers::pi / static_cast<double>(dates);
    std::vector<double> sines(2 * dates), weights(count);
    for (Index i = 0; i < dates; ++i) {
        sines[i] = std::sin(step * static_cast<double>(i));
        sines[dates + i] = -sines[i];
    }
    for (Index j = 0; j < count; ++j) {
        weights[j] = std::sqrt(8 / static_cast<double>(dates)) *
                     std::sin(step * static_cast<double>(j + 1) / 2);
    }
    const auto transform = [&](Panel& panel, Index first, std::span<const Index> columns) {
        std::vector<Lanes> sums(count);
        std::vector<double> coefficients(count);
        panel.load(columns);
        for (int slot = 0; slot < panel.width; ++slot) {
            const int lane = slot % kLanes;
            if (lane == 0)
                cosine_kernels().project(panel.prefix_sums(slot / kLanes), dates, sines.data(),
                                         sums);
            for (Index j = 0; j < count; ++j) coefficients[j] = weights[j] * sums[j].lane[lane];
            visit(first + slot, panel.summaries[slot], coefficients);
        }
    };
    for_each_batch(
        {models, 0, workers}, kPanelWidth, static_cast<double>(dates * (100 + 3 * count)),
        [&] { return Panel(source, {Bootstrap::stationary, dates, 1.0}, Coarse::none); },
        [&](Panel& panel, Index first) {
            for_each_panel(first, std::min(first + kPanelWidth, models),
                           std::bind_front(transform, std::ref(panel)));
        });
}

}  // namespace outsample

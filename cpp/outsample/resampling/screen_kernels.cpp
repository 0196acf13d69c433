// The hot loop of SPA and StepM: 32 models in the lanes, every resample streamed over them.
#include "outsample/resampling/screen.hpp"
// Last, as it switches the instruction set.
#include "outsample/resampling/shorts.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

using Floats = Pack<float, kPanelWidth>;
using Row = PanelRow<std::uint16_t>;

template <class Value>
OUTSAMPLE_INLINE Pack<Value, kPanelWidth> load_row(const PanelRow<Value>& row) {
    return load<kPanelWidth>(row.model);
}

OUTSAMPLE_INLINE Floats as_floats(const Integers& values) {
    Floats out;
    for (int i = 0; i < Floats::kParts; ++i) {
#if OUTSAMPLE_VECTOR_BYTES > 0
        out.part[i] = __builtin_convertvector(values.part[i], Floats::Part);
#else
        out.part[i] = static_cast<float>(values.part[i]);
#endif
    }
    return out;
}

OUTSAMPLE_INLINE Floats square_roots(const Floats& values) {
    float lanes[kPanelWidth];
    store(lanes, values);
    for (float& lane : lanes) lane = std::sqrt(lane);
    return load<kPanelWidth>(lanes);
}

void round_rows(const Panel& panel, const double* grids, Row* rows) {
    constexpr double kRound = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
    const Lanes* groups[kPanelGroups];
    for (int group = 0; group < kPanelGroups; ++group)
        groups[group] = panel.prefix_sums(std::min(group, panel.groups() - 1));
    for (Index row = 0, last = panel.scheme.dates; row <= last; ++row) {
        std::int64_t bits[kPanelWidth];
        for (int group = 0; group < kPanelGroups; ++group) {
            double shifted[kLanes];
            store(shifted, load(groups[group][row]) * load(grids + group * kLanes) + kRound);
            std::memcpy(bits + group * kLanes, shifted, sizeof shifted);
        }
        std::int32_t whole[kPanelWidth];
        for (int i = 0; i < kPanelWidth; ++i) whole[i] = static_cast<std::int32_t>(bits[i]);
        store(rows[row].model, narrowed(load<kPanelWidth>(whole)));
    }
}

OUTSAMPLE_INLINE Shorts::Part row_part(const Row* tile, std::size_t steps, int part) {
    const char* row = reinterpret_cast<const char*>(tile) + steps * ScreenPlan::kStepBytes;
    Shorts::Part values;
    std::memcpy(&values, row + part * sizeof values, sizeof values);
    return values;
}

OUTSAMPLE_INLINE Shorts::Part term_part(const Row* tile, std::uint32_t ends, int part) {
    return row_part(tile, ends >> 16, part) - row_part(tile, ends & 0xffff, part);
}

template <int kCentrings, bool kOwnVariance>
struct Pass {
    const ScreenPlan& plan;
    const ScreenBounds& bounds;
    ScreenMemory& memory;

    // Copies of what every verdict reads, which the compiler can keep in registers.
    struct Constants {
        Floats deviation, offsets[kCentrings];
        float per_date;
    };

    struct Sums {
        Integers total;
        Floats squares, by_length;
    };

    // Steps 3 and 4 of the proof in screen.cpp.
    OUTSAMPLE_INLINE Floats own_deviation(const Sums& sums, const ScreenPlan::Shape& shape,
                                          float per_date, bool greatest) const {
        const float side = greatest ? 1.0f : -1.0f;
        const Floats mean = as_floats(sums.total) * per_date;
        const Floats positive = sums.squares + mean * mean * shape.squared_lengths;
        const Floats variance =
            positive * (1 + side * bounds.relative_slack) - mean * sums.by_length * 2.0f;
        const Floats own = square_roots(max(variance, Floats{})) + side * shape.deviation_error;
        return min(max(own, load_row(greatest ? bounds.deviation : bounds.least_deviation)),
                   load_row(bounds.most_deviation));
    }

    OUTSAMPLE_INLINE static Floats room_under(const Constants& constants, const Floats& deviation,
                                              const float* limits) {
        Floats room = constants.offsets[0] - deviation * limits[0];
        for (int i = 1; i < kCentrings; ++i)
            room = max(constants.offsets[i] - deviation * limits[i], room);
        return room;
    }

    OUTSAMPLE_INLINE std::uint32_t judge(const Sums& sums, const ScreenPlan::Shape& shape,
                                         const float* limits, const Constants& constants) const {
        const bool negative = kCentrings == 1 && limits[0] < 0;
        const Floats room =
            kOwnVariance
                ? room_under(constants, own_deviation(sums, shape, constants.per_date, negative),
                             limits)
                : room_under(constants, constants.deviation, limits);
        return positive_lanes(as_floats(sums.total) + shape.sum_error + room);
    }

    OUTSAMPLE_INLINE static Sums add_terms(const Row* tile, std::uint32_t pairs,
                                           const std::uint64_t*& ends,
                                           const std::uint32_t*& lengths) {
        Shorts total{};
        Integers squares{}, by_length{};
        for (const std::uint64_t* stop = ends + pairs; ends != stop; ++ends) {
            const auto low = static_cast<std::uint32_t>(*ends);
            const auto high = static_cast<std::uint32_t>(*ends >> 32);
            // Register by register, since the running sums leave few to spare.
            for (int i = 0; i < Shorts::kParts; ++i) {
                const Shorts::Part first = term_part(tile, low, i);
                const Shorts::Part second = term_part(tile, high, i);
                total.part[i] += first + second;
                if constexpr (kOwnVariance)
                    add_products(i, first, second, *lengths, squares, by_length);
            }
            if constexpr (kOwnVariance) ++lengths;
        }
        return {widened(total), as_floats(squares), as_floats(by_length)};
    }

    Candidate* run(const Row* rows, const double* thresholds, Candidate* found) const {
        const ScreenPlan::Visit* visit = plan.visits.data();
        const std::uint64_t* ends = plan.ends.data();
        const std::uint32_t* lengths = plan.lengths.data();
        auto* const totals = memory.totals.data();
        auto *const squares = memory.squares.data(), *const by_length = memory.by_length.data();
        Constants constants{load_row(bounds.deviation), {}, 1 / static_cast<float>(plan.dates)};
        for (int i = 0; i < kCentrings; ++i) constants.offsets[i] = load_row(bounds.offsets[i]);
        const Index resamples = std::ssize(plan.shapes), tiles = plan.tiles;
        for (Index first = 0; first < resamples; first += ScreenPlan::kCohort) {
            const Index members = std::min(ScreenPlan::kCohort, resamples - first);
            const ScreenPlan::Shape* shapes = plan.shapes.data() + first;
            float limits[ScreenPlan::kCohort * kCentrings];
            lower(thresholds + first * kCentrings, members * kCentrings, limits);
            for (Index tile = 0; tile < tiles; ++tile) {
                const Row* tile_rows = rows + tile * plan.tile_dates;
                for (const auto* last = visit + members; visit != last; ++visit) {
                    const auto [member, pairs] = *visit;
                    Sums sums = add_terms(tile_rows, pairs, ends, lengths);
                    if (tile > 0) {
                        sums.total += load_row(totals[member]);
                        if constexpr (kOwnVariance) {
                            sums.squares += load_row(squares[member]);
                            sums.by_length += load_row(by_length[member]);
                        }
                    }
                    if (tile + 1 < tiles) {
                        store(totals[member].model, sums.total);
                        if constexpr (kOwnVariance) {
                            store(squares[member].model, sums.squares);
                            store(by_length[member].model, sums.by_length);
                        }
                        continue;
                    }
                    const std::uint32_t models =
                        judge(sums, shapes[member], limits + member * kCentrings, constants);
                    *found = {static_cast<std::uint32_t>(first + member), models};
                    found += models != 0;
                }
            }
        }
        return found;
    }

    // Thresholds as floats that are surely no higher. A negative one stays well clear of zero.
    void lower(const double* thresholds, Index count, float* limits) const {
        const double scale = bounds.threshold_scale;
        for (Index i = 0; i < count; ++i) {
            const double scaled = thresholds[i] * scale, capped = scaled < 1e15 ? scaled : 1e15;
            const bool negative = kCentrings == 1 && thresholds[i] < 0;
            const double factor = negative ? 1 + 0x1p-16 : 1 - 0x1p-16,
                         margin = negative ? 1e-9 : 0;
            limits[i] = static_cast<float>(capped * factor - margin);
        }
    }
};

Candidate* screen(const ScreenPlan& plan, const Row* rows, const ScreenBounds& bounds,
                  const double* thresholds, ScreenMemory& memory, Candidate* found) {
    if (bounds.centrings == 1) {
        return plan.own_variance
                   ? Pass<1, true>{plan, bounds, memory}.run(rows, thresholds, found)
                   : Pass<1, false>{plan, bounds, memory}.run(rows, thresholds, found);
    }
    return plan.own_variance ? Pass<3, true>{plan, bounds, memory}.run(rows, thresholds, found)
                             : Pass<3, false>{plan, bounds, memory}.run(rows, thresholds, found);
}

}  // namespace

const ScreenKernels screen_kernels_table{round_rows, screen};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET

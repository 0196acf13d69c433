// Filling a panel, and exact sums over a resample's blocks.
#include "outsample/resampling/panel.hpp"
#include "outsample/runtime/parallel.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

constexpr Index kDatesPerCheck = 1 << 16;

struct Extent {
    Doubles total{}, wins{};
    // A constant fits every date to rounding exactly when floor <= ceiling.
    Doubles floor;
    Doubles ceiling;
};

template <class Real>
void copy_dates(Panel& panel, std::span<const Index> columns, bool adjacent, Index begin,
                Index end) {
    const Table& table = panel.source.table;
    const int groups = panel.groups();
    if (adjacent) {
        constexpr Index kAhead = 16;
        for (Index date = begin; date < end; ++date) {
            const std::byte* row =
                table.data + date * table.date_stride + columns[0] * sizeof(Real);
            if (date + kAhead < table.dates) {
                const std::byte* later = row + kAhead * table.date_stride;
                for (std::size_t at = 0; at < kPanelWidth * sizeof(Real); at += 64)
                    prefetch(later + at);
                prefetch(later + kPanelWidth * sizeof(Real) - 1);
            }
            for (int group = 0; group < kPanelGroups; ++group) {
                Real cells[kLanes];
                std::memcpy(cells, row + group * sizeof cells, sizeof cells);
                double* to = panel.prefix_sums(group)[date + 1].lane;
                for (int lane = 0; lane < kLanes; ++lane) to[lane] = cells[lane];
            }
        }
        return;
    }
    for (int group = 0; group < groups; ++group) {
        const std::byte* from[kLanes];
        for (int lane = 0; lane < kLanes; ++lane) {
            const int slot = std::min(group * kLanes + lane, panel.width - 1);
            from[lane] = table.data + columns[slot] * table.model_stride;
        }
        Lanes* to = panel.prefix_sums(group) + 1;
        for (Index date = begin; date < end; ++date) {
            for (int lane = 0; lane < kLanes; ++lane) {
                to[date].lane[lane] =
                    *reinterpret_cast<const Real*>(from[lane] + date * table.date_stride);
            }
        }
    }
}

void subtract_benchmark(const Differentials& source, Lanes* rows, Index begin, Index end,
                        Extent& extent) {
    const double rounding = source.table.rounding(), sign = source.sign;
    const double* benchmarks = source.benchmark.data();
    Extent seen = extent;
    for (Index date = begin; date < end; ++date) {
        const Doubles model = load(rows[date]);
        const double benchmark = benchmarks[date];
        const Doubles differential = (broadcast(benchmark) - model) * sign;
        const Doubles slack = (abs(model) + std::abs(benchmark)) * rounding;
        seen.total += differential;
        seen.wins += if_greater(differential, slack, broadcast(1.0), Doubles{});
        seen.floor = max(seen.floor, differential - slack);
        seen.ceiling = min(seen.ceiling, differential + slack);
        store(rows[date], differential);
    }
    extent = seen;
}

// Hansen's (2005) variance weights lag i by (1 - i/n) r^i + (i/n) r^(n - i), with r the chance that
// a block goes on. Four recursive filters give that sum in one pass.
struct Running {
    Doubles mean, stretch;
    Doubles prefix{}, squares{}, cross{};
    Doubles near{}, near_by_lag{}, wrapped{}, wrapped_by_lag{};
    Doubles gains{}, squared_gains{};
};

// A cache line to ask for at each date.
struct Ahead {
    const std::byte* first;
    Index stride;
};

// The next panel's cells come from memory while this one's filters keep the processor busy.
Ahead next_panel(const Table& table, Index last_column, int group) {
    constexpr Index kMostDatesInCache = 8192;
    const Index cell = table.single_precision ? 4 : 8, first = last_column + 1 + group * kLanes;
    if (first + kLanes <= table.models && table.dates <= kMostDatesInCache) {
        const std::byte* start = table.data + first * table.model_stride;
        if (table.model_stride == cell) return {start + (kLanes - 1) * cell, table.date_stride};
        if (table.model_stride == cell * table.dates) return {start, kLanes * cell};
    }
    return {table.data, 0};
}

void add_gains(const Lanes* rows, Index begin, Index end, Running& running) {
    Doubles gains = running.gains, squares = running.squared_gains;
    for (Index date = begin; date < end; ++date) {
        const Doubles gain = max(load(rows[date]), Doubles{}) * running.stretch;
        gains += gain;
        squares += gain * gain;
    }
    store(running.gains, gains);
    store(running.squared_gains, squares);
}

// One register at a time, since the filters of a whole group would not fit in them all.
void accumulate(Panel& panel, int group, Index begin, Index end, Ahead ahead, Running& running) {
    const Index dates = panel.scheme.dates;
    const double stay = 1 - 1 / panel.scheme.block_length,
                 per_date = 1.0 / static_cast<double>(dates);
    const double* survival = panel.survival.data();
    Lanes* rows = panel.prefix_sums(group) + 1;
    if (panel.measures_gains) add_gains(rows, begin, end, running);
    for (int i = 0; i < Doubles::kParts; ++i) {
        const auto mean = running.mean.part[i], stretch = running.stretch.part[i];
        auto prefix = running.prefix.part[i], squares = running.squares.part[i];
        auto cross = running.cross.part[i];
        auto near = running.near.part[i], near_by_lag = running.near_by_lag.part[i];
        auto wrapped = running.wrapped.part[i], wrapped_by_lag = running.wrapped_by_lag.part[i];
        for (Index date = begin; date < end; ++date) {
            prefetch(ahead.first + date * ahead.stride);
            double* cells = rows[date].lane + i * Doubles::kPerPart;
            Doubles::Part x;
            std::memcpy(&x, cells, sizeof x);
            x = (x - mean) * stretch;
            prefix += x;
            std::memcpy(cells, &prefix, sizeof prefix);
            squares += x * x;
            wrapped_by_lag += wrapped;
            cross +=
                x * (near + (wrapped_by_lag * survival[dates - date] - near_by_lag) * per_date);
            wrapped += x * survival[date];
            near = near * stay + x * stay;
            near_by_lag = near_by_lag * stay + near;
        }
        running.prefix.part[i] = prefix;
        running.squares.part[i] = squares;
        running.cross.part[i] = cross;
        running.near.part[i] = near;
        running.near_by_lag.part[i] = near_by_lag;
        running.wrapped.part[i] = wrapped;
        running.wrapped_by_lag.part[i] = wrapped_by_lag;
    }
    store(panel.squares[begin / kStretch + 1].data() + group * kLanes, running.squares);
}

// Adds `count` times the mean and the variance of one block's sum, over all its possible starts.
void add_fixed_blocks(const Lanes* prefix, const BlockScheme& scheme, Index length, Index count,
                      Doubles& bias, Doubles& variance) {
    const Index dates = scheme.dates;
    const auto full_length = static_cast<Index>(scheme.block_length);
    const Index starts = scheme.bootstrap == Bootstrap::moving ? dates - full_length + 1 : dates;
    Doubles total{}, squares{};
    for (Index start = 0; start < starts; ++start) {
        const Index end = start + length > dates ? start + length - dates : start + length;
        const Doubles block = load(prefix[end]) - load(prefix[start]);
        total += block;
        squares += block * block;
    }
    const Doubles mean = total / static_cast<double>(starts);
    bias += mean * static_cast<double>(count);
    variance += (squares / static_cast<double>(starts) - mean * mean) * static_cast<double>(count);
}

void start_group(Panel& panel, int group, const Extent& extent, Running& running) {
    Lanes total, wins, floor, ceiling, mean, stretch;
    store(wins, extent.wins);
    store(total, extent.total);
    store(floor, extent.floor);
    store(ceiling, extent.ceiling);
    for (int lane = 0; lane < kLanes; ++lane) {
        Summary& summary = panel.summaries[group * kLanes + lane];
        const double spread = floor.lane[lane] - ceiling.lane[lane];
        const bool zero = floor.lane[lane] <= 0 && ceiling.lane[lane] >= 0;
        const double average = total.lane[lane] / static_cast<double>(panel.scheme.dates);
        summary.mean = mean.lane[lane] = zero && std::isfinite(average) ? 0 : average;
        summary.unit = unit_near(spread);
        summary.wins = wins.lane[lane];
        stretch.lane[lane] = spread > 0 ? 1 / summary.unit : 0;
    }
    running.mean = load(mean);
    running.stretch = load(stretch);
    panel.prefix_sums(group)[0] = {};
}

void finish_group(Panel& panel, int group, const Running& running) {
    const BlockScheme& scheme = panel.scheme;
    Doubles bias{}, variance{};
    if (scheme.bootstrap == Bootstrap::stationary) {
        variance = running.squares + running.cross * 2.0;
    } else {
        const auto length = static_cast<Index>(scheme.block_length);
        const Lanes* prefix = panel.prefix_sums(group);
        add_fixed_blocks(prefix, scheme, length, scheme.dates / length, bias, variance);
        if (scheme.dates % length)
            add_fixed_blocks(prefix, scheme, scheme.dates % length, 1, bias, variance);
    }
    Lanes biases, variances, effective_wins;
    store(biases, bias);
    store(variances, if_greater(running.squares * 1e-14, variance, Doubles{}, variance));
    store(effective_wins,
          running.gains * running.gains /
              max(running.squared_gains, broadcast(std::numeric_limits<double>::min())));
    for (int lane = 0; lane < kLanes; ++lane) {
        Summary& summary = panel.summaries[group * kLanes + lane];
        summary.deviation = std::sqrt(variances.lane[lane] / static_cast<double>(scheme.dates));
        summary.edge_bias = biases.lane[lane];
        summary.effective_wins = std::min(effective_wins.lane[lane], summary.wins);
        if (group * kLanes + lane >= panel.width) summary = {};
    }
}

void fill(Panel& panel, std::span<const Index> columns) {
    const Table& table = panel.source.table;
    const Index dates = table.dates;
    const int groups = panel.groups();
    bool adjacent =
        panel.width == kPanelWidth && table.model_stride == (table.single_precision ? 4 : 8);
    for (int slot = 1; slot < panel.width; ++slot) adjacent &= columns[slot] == columns[0] + slot;

    Extent extents[kPanelGroups];
    for (Extent& extent : extents) {
        extent.floor = broadcast(-kInfinity);
        extent.ceiling = broadcast(kInfinity);
    }
    for (Index begin = 0; begin < dates; begin += kStretch) {
        const Index end = std::min(begin + kStretch, dates);
        if (end % kDatesPerCheck == 0) checkpoint();
        (table.single_precision ? copy_dates<float> : copy_dates<double>)(panel, columns, adjacent,
                                                                          begin, end);
        for (int group = 0; group < groups; ++group) {
            subtract_benchmark(panel.source, panel.prefix_sums(group) + 1, begin, end,
                               extents[group]);
        }
    }
    Running running[kPanelGroups];
    for (int group = 0; group < groups; ++group)
        start_group(panel, group, extents[group], running[group]);
    for (Index begin = 0; begin < dates; begin += kStretch) {
        const Index end = std::min(begin + kStretch, dates);
        if (end % kDatesPerCheck == 0) checkpoint();
        for (int group = 0; group < groups; ++group)
            accumulate(panel, group, begin, end, next_panel(table, columns.back(), group),
                       running[group]);
    }
    for (int group = 0; group < groups; ++group) finish_group(panel, group, running[group]);
}

// A centred column sums to zero, so its prefix sums are periodic and a wrapping block needs no
// care.
OUTSAMPLE_INLINE Doubles block_sum(const Lanes* prefix, Index dates, Block block) {
    const Index end = Index{block.start} + block.length;
    return load(prefix[end > dates ? end - dates : end]) - load(prefix[block.start]);
}

void add_blocks(const Lanes* prefix, Index dates, std::span<const Block> blocks, bool with_squares,
                BlockSums& sums) {
    if (!with_squares) {
        Doubles even{}, odd{};
        std::size_t i = 0;
        for (; i + 1 < blocks.size(); i += 2) {
            even += block_sum(prefix, dates, blocks[i]);
            odd += block_sum(prefix, dates, blocks[i + 1]);
        }
        if (i < blocks.size()) even += block_sum(prefix, dates, blocks[i]);
        store(sums.total, even + odd);
        return;
    }
    Doubles total{}, squares{}, by_length{};
    double squared_lengths = 0;
    for (const Block block : blocks) {
        const Doubles part = block_sum(prefix, dates, block);
        const double length = block.length;
        total += part;
        squares += part * part;
        by_length += part * length;
        squared_lengths += length * length;
    }
    const Doubles mean = total * (1.0 / static_cast<double>(dates));
    store(sums.total, total);
    store(sums.squares, squares + mean * (mean * squared_lengths - by_length * 2.0));
    store(sums.raw_squares, squares);
}

}  // namespace

const PanelKernels panel_kernels_table{fill, add_blocks};

}  // namespace outsample::OUTSAMPLE_TARGET

OUTSAMPLE_END_TARGET

// Filling a panel, and exact sums over a resample's blocks.
#include "outsample/resampling/panel.hpp"
#include "outsample/runtime/parallel.hpp"
// Last, as it switches the instruction set.
#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {
namespace {

constexpr Index kDatesPerCheck = 1 << 16;
constexpr Index kRowsAhead = 12;

struct Extent {
    Doubles total{}, wins{};
    // A constant fits every date to rounding exactly when floor <= ceiling.
    Doubles floor;
    Doubles ceiling;
};

// For a whole half whose cells lie side by side in each row.
template <class Real>
void copy_rows(Panel& panel, int half, Index first_column) {
    const Table table = panel.source.table;
    const std::byte* start = table.data + first_column * sizeof(Real);
    Lanes* to = panel.prefix_sums(half * kPanelGroups) + 1;
    for (Index date = 0; date < table.dates; ++date) {
        if ((date + 1) % kDatesPerCheck == 0) checkpoint();
        const std::byte* row = start + date * table.date_stride;
        const Index ahead = kRowsAhead * table.date_stride;
        prefetch(row, ahead, 1);
        for (int group = 0; group < kPanelGroups; ++group) {
            const Real* cells = reinterpret_cast<const Real*>(row) + group * kLanes;
            Lanes& copy = to[group * (table.dates + 1) + date];
            prefetch(cells, ahead + kLanes * Index{sizeof(Real)} - 1, 1);
            prefetch(&copy, kRowsAhead * sizeof copy, 1);
            if constexpr (std::is_same_v<Real, double>)
                store(copy, load(cells));
            else
                std::copy_n(cells, kLanes, copy.lane);
        }
    }
}

template <class Real>
void copy_cells(Panel& panel, std::span<const Index> columns) {
    const Table table = panel.source.table;
    // Short stretches let the groups share a row's cache lines, and long ones read a column in
    // order.
    const bool by_column = std::abs(table.date_stride) < std::abs(table.model_stride);
    const Index stretch = by_column ? kDatesPerCheck : kStretch;
    for (Index begin = 0; begin < table.dates; begin += stretch) {
        const Index end = std::min(begin + stretch, table.dates);
        if (end % kDatesPerCheck == 0) checkpoint();
        for (int group = 0; group < panel.groups(); ++group) {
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
}

template <class Real>
void copy_columns(Panel& panel, std::span<const Index> columns) {
    bool adjacent =
        panel.width % kPanelWidth == 0 && panel.source.table.model_stride == sizeof(Real);
    for (int slot = 1; slot < panel.width; ++slot) adjacent &= columns[slot] == columns[0] + slot;
    if (!adjacent) return copy_cells<Real>(panel, columns);
    for (int half = 0; half < panel.halves(); ++half)
        copy_rows<Real>(panel, half, columns[half * kPanelWidth]);
}

void subtract_benchmark(const Panel& panel, Lanes* rows, Index begin, Index end, Extent& extent) {
    const Differentials& source = panel.source;
    const double usual = panel.benchmark_size;
    const double rounding = source.table.rounding(), sign = source.sign;
    const double* benchmarks = source.benchmark.data();
    Extent seen = extent;
    for (Index date = begin; date < end; ++date) {
        const Doubles model = load(rows[date]);
        const double benchmark = benchmarks[date];
        const Doubles differential = (broadcast(benchmark) - model) * sign;
        const Doubles slack = (abs(model) + std::max(std::abs(benchmark), usual)) * rounding;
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
void accumulate(Panel& panel, int group, Index begin, Index end, Running& running) {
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
    const Index dates = panel.scheme.dates;
    (panel.source.table.single_precision ? copy_columns<float> : copy_columns<double>)(panel,
                                                                                       columns);
    // A group at a time, so that its second pass finds it in cache.
    for (int group = 0; group < panel.groups(); ++group) {
        Extent extent{.floor = broadcast(-kInfinity), .ceiling = broadcast(kInfinity)};
        for (Index begin = 0; begin < dates; begin += kDatesPerCheck) {
            if (begin > 0) checkpoint();
            subtract_benchmark(panel, panel.prefix_sums(group) + 1, begin,
                               std::min(begin + kDatesPerCheck, dates), extent);
        }
        Running running;
        start_group(panel, group, extent, running);
        for (Index begin = 0; begin < dates; begin += kStretch) {
            if ((begin + kStretch) % kDatesPerCheck == 0) checkpoint();
            accumulate(panel, group, begin, std::min(begin + kStretch, dates), running);
        }
        finish_group(panel, group, running);
    }
}

OUTSAMPLE_INLINE Doubles block_sum(const Lanes* prefix, const BlockEnds& block) {
    return load(prefix[block.to]) - load(prefix[block.from]);
}

void add_blocks(const Lanes* prefix, Index dates, std::span<const BlockEnds> blocks,
                bool with_squares, BlockSums& sums) {
    if (!with_squares) {
        Doubles even{}, odd{};
        std::size_t i = 0;
        for (; i + 1 < blocks.size(); i += 2) {
            even += block_sum(prefix, blocks[i]);
            odd += block_sum(prefix, blocks[i + 1]);
        }
        if (i < blocks.size()) even += block_sum(prefix, blocks[i]);
        store(sums.total, even + odd);
        return;
    }
    Doubles total{}, squares{}, by_length{};
    double squared_lengths = 0;
    for (const BlockEnds block : blocks) {
        const Doubles part = block_sum(prefix, block);
        const double length = block.length(dates);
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

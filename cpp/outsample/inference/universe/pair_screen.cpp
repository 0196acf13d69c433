#include "outsample/inference/universe/pair_screen.hpp"

#include <algorithm>

#include "outsample/runtime/parallel.hpp"

namespace outsample {
namespace {

constexpr double kUnitRounding = 0x1p-24;
constexpr double kFlushed = 0x1p-60;  // so that no product is subnormal, which is slow
constexpr double kLargest = 0x1p40;
constexpr double kHeaviest = 0x1p70;  // of the weights
constexpr float kNoBound = std::numeric_limits<float>::infinity();
constexpr Index kModelsPerTask = 32;

double median(std::vector<double>& values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

// Any centre and scale give valid bounds. Medians give tight ones, whatever a few models do.
struct Frame {
    Frame(const ModelRows& rows, std::span<const Index> models, int workers)
        : centre(1, rows.length) {
        constexpr Index kMostSampled = 63, kColumnsPerTask = 256;
        const Index count = std::min(kMostSampled, std::ssize(models));
        const auto sampled = [&](Index i) { return models[i * std::ssize(models) / count]; };
        const int threads = threads_for(workers, 20.0 * static_cast<double>(count * rows.length));
        parallel_for(ceil_div(rows.length, kColumnsPerTask), threads, [&](Index task, int) {
            std::vector<double> column(count);
            for (Index k = task * kColumnsPerTask;
                 k < std::min(rows.length, (task + 1) * kColumnsPerTask); ++k) {
                for (Index i = 0; i < count; ++i) column[i] = rows.values(sampled(i))[k];
                centre.values(0)[k] = median(column);
            }
        });
        std::vector<double> sizes(count);
        for (Index i = 0; i < count; ++i) {
            sizes[i] =
                distance_kernels().squared_distance(rows.of(sampled(i)), centre.of(0), rows.stride);
        }
        scale = 1 / unit_near(std::sqrt(median(sizes) / static_cast<double>(rows.length)));
    }

    ModelRows centre;
    double scale;
};

// Calls visit(i) for i in [begin, end), where each call reads `length` numbers.
template <class Visit>
void for_each_row(Index begin, Index end, Index length, int workers, Visit visit) {
    const int threads = threads_for(workers, static_cast<double>((end - begin) * length));
    parallel_for(ceil_div(end - begin, kModelsPerTask), threads, [&](Index task, int) {
        const Index first = begin + task * kModelsPerTask;
        for (Index i = first; i < std::min(end, first + kModelsPerTask); ++i) {
            if (length > 100000) checkpoint();
            visit(i);
        }
    });
}

}  // namespace

CoarseRows::CoarseRows(const ModelRows& rows, std::span<const Index> models, int workers)
    : length(rows.length),
      pieces(ceil_div(length, kPiece)),
      stride_(ceil_div(length, kRowStep) | 1),
      cells_(new SquadRow[rows.models * stride_]),
      norms_(rows.models * pieces) {
    static_assert(kRowStep == kSquad);
    const Frame frame(rows, models, workers);
    scale = frame.scale;
    per_variance = scale * scale * static_cast<double>(length) *
                   std::exp(static_cast<double>(pieces + 16) * kUnitRounding);
    for_each_row(0, std::ssize(models), length, workers, [&](Index i) {
        const Index model = models[i];
        float* out = reinterpret_cast<float*>(cells_.get() + model * stride_);
        std::fill(out + length, out + stride_ * kRowStep, 0.0f);
        float* norms = &norms_[model * pieces];
        bool fits = true;
        for (Index piece = 0, at = 0; piece < pieces; ++piece, at += kPiece) {
            const double squares = distance_kernels().coarsen(
                rows.of(model) + at / kLanes, frame.centre.of(0) + at / kLanes,
                ceil_div(std::min(kPiece, length - at), kLanes), scale, kFlushed, kLargest,
                out + at);
            fits = fits && squares < kLargest * kLargest;
            if (fits)
                norms[piece] = static_cast<float>(squares * (1 - 160 * kUnitRounding) - 0x1p-80);
        }
        if (!fits) std::fill_n(norms, pieces, -kNoBound);
    });
}

SquadDistances::SquadDistances(const CoarseRows& rows, std::span<const Index> squad)
    : rows_(rows), columns_(rows.length), norms_(rows.pieces) {
    for (Index piece = 0; piece < rows.pieces; ++piece) {
        if (piece % 256 == 255) checkpoint();
        for (Index i = 0; i < std::ssize(squad); ++i) {
            norms_[piece].model[i] = rows.norm(squad[i], piece);
            const float* row = rows.of(squad[i]);
            for (Index k = piece * kPiece; k < std::min(rows.length, (piece + 1) * kPiece); ++k)
                columns_[k].model[i] = row[k];
        }
    }
}

void SquadDistances::meet(std::span<const Index> rivals) {
    rivals_.fill(rivals.back());
    std::copy(rivals.begin(), rivals.end(), rivals_.begin());
    bounds_.fill({});
    piece_ = 0;
}

bool SquadDistances::tighten() {
    if (piece_ == rows_.pieces) return false;
    if (piece_ % 256 == 255) checkpoint();
    const Index begin = piece_ * kPiece;
    RivalPieces rivals{{}, {}, begin, std::min(kPiece, rows_.length - begin)};
    for (int j = 0; j < kRivals; ++j) {
        rivals.rows[j] = rows_.of(rivals_[j]);
        rivals.norms[j] = rows_.norm(rivals_[j], piece_);
    }
    distance_kernels().add_bounds(&columns_[begin], norms_[piece_], rivals, bounds_.data());
    ++piece_;
    return true;
}

DrawScreen::DrawScreen(const CoarseRows& draws, const CoarseRows& shapes,
                       std::span<const Index> ranked)
    : draws_(draws),
      ranked_(ranked),
      to_distance_(std::sqrt(shapes.per_variance) / draws.scale),
      weights_(ceil_div(draws.length, kRowStep) * kRowStep),
      extremes_(ceil_div(std::ssize(ranked), kSquad) * ceil_div(draws.length, kSlab)) {
    for (const Index model : ranked) rows_.push_back(draws.of(model));
    for (Index begin = 0; begin < draws.length; begin += kSlab)
        slabs_.push_back(
            {begin, std::min(kSlab, std::ssize(weights_) - begin), weights_.data(), 0});
}

void DrawScreen::reweigh(Series maxima) {
    for (Slab& slab : slabs_) slab.slack = 0;
    for (Index k = 0; k < std::ssize(maxima); ++k) {
        const bool usable = to_distance_ < kHeaviest * maxima[k];
        weights_[k] = usable ? static_cast<float>(std::max(to_distance_ / maxima[k], 1e-9)) : 0;
        float& slack = slabs_[k / kSlab].slack;
        slack = usable ? std::max(slack, static_cast<float>(4 * kFlushed * weights_[k])) : kNoBound;
    }
}

void DrawScreen::advance(Series maxima, Index end, int workers) {
    // New weights mean measuring every model again, which pays once the maxima have risen a little.
    if (end >= next_weighing_) {
        reweigh(maxima);
        next_weighing_ = end + end / 4;
        measured_ = 0;
    }
    for_each_row(measured_, end, draws_.length, workers, [&](Index place) {
        const int model = static_cast<int>(place % kSquad);
        Extremes* extremes = &extremes_[place / kSquad * std::ssize(slabs_)];
        for (const Slab& slab : slabs_) {
            kernels_.measure(rows_[place], slab, model, *extremes);
            if (!draws_.fits(ranked_[place])) extremes->radius.model[model] = kNoBound;
            ++extremes;
        }
    });
    measured_ = end;
}

}  // namespace outsample

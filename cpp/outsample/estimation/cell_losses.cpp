#include "outsample/estimation/cell_losses.hpp"

#include "outsample/runtime/parallel.hpp"
#include "outsample/runtime/prefetch.hpp"

namespace outsample {
namespace {

// Contiguous doubles are read where they lie.
Series load_cells(const Table& column, Index first, Index count, std::span<double> block) {
    if (!column.single_precision && column.date_stride == sizeof(double)) {
        const Series cells(reinterpret_cast<const double*>(column.data) + first, count);
        prefetch_next(cells);
        return cells;
    }
    for (Index cell = 0; cell < count; ++cell) block[cell] = column.at(first + cell, 0);
    return block.first(count);
}

}  // namespace

bool BlockScorer::advance() {
    const Index first = first_ += count_, count = count_ = std::min(kCells, actual_.dates - first);
    if (count == 0) return false;
    if (first % (64 * kCells) == 0) checkpoint();
    const Series outcomes = load_cells(actual_, first, count, outcomes_);
    for (Index lane = 0; lane < std::ssize(models_); ++lane) {
        for (const LossTerm& term : models_[lane]) {
            Series values = load_cells(term.column, first, count, term_);
            if (term.loss) {
                evaluate_loss(*term.loss, outcomes, values, std::span(term_).first(count));
                values = term_;
            }
            if (&term == &models_[lane].front()) {
                for (Index cell = 0; cell < count; ++cell) losses_[cell].lane[lane] = values[cell];
            } else {
                for (Index cell = 0; cell < count; ++cell) losses_[cell].lane[lane] += values[cell];
            }
        }
    }
    return true;
}

}  // namespace outsample

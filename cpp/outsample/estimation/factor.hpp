// The one least-squares update, for eight problems at once. For *_kernels.cpp files only.
#pragma once

#include <array>

#include "outsample/runtime/vectors.hpp"

namespace outsample::OUTSAMPLE_TARGET {

// X'X = U' D U with U unit upper triangular, updated by Gentleman's (1973) rotations. They need no
// square roots, and unlike the normal equations do not square the condition number.
// Unless zero, `kColumns` fixes the size at compile time, so that the loops unroll.
template <int kColumns>
class Factor {
public:
    // A pivot below `floor` stays zero, which leaves its column out of the fit.
    OUTSAMPLE_INLINE Factor(int columns, double floor) : columns_(columns), floor_(floor) {
        if constexpr (kColumns == 0) cells_.resize(columns * (columns + 1) / 2);
    }

    // row(i)[i] is D's entry, and row(i)[j] is U's for j > i.
    OUTSAMPLE_INLINE const Doubles* row(int i) const { return cells_.data() + start(i); }

    void clear() {
        for (Doubles& cell : cells_) cell = Doubles{};
    }

    // Takes another factor's rows from `first` on.
    OUTSAMPLE_INLINE void copy_from(const Factor& other, int first) {
        for (Index cell = start(first) + first; cell < std::ssize(cells_); ++cell)
            store(cells_[cell], other.cells_[cell]);
    }

    // Adds a row that is zero before column `first`, and overwrites it.
    OUTSAMPLE_INLINE void add(Doubles* x, Doubles weight, int first = 0) {
        const int columns = size();
        const Doubles floor = broadcast(floor_), one = broadcast(1.0);
        Doubles* const all_cells = cells_.data();
        for (int i = first; i < columns; ++i) {
            Doubles* cells = all_cells + start(i);
            const Doubles lead = x[i], weighted = weight * lead, before = cells[i];
            const Doubles after = before + weighted * lead;
            // Few pivots are ever below the floor, and selects would lengthen every chain.
            const bool usual = !any_greater(floor, after);
            store(cells[i], after);
            if (!usual) [[unlikely]]
                store(cells[i], if_greater(floor, after, before, after));
            if (i + 1 == columns) break;
            Doubles inverse = one / after, keep = before * inverse;
            if (!usual) [[unlikely]] {
                store(inverse, if_greater(floor, after, Doubles{}, inverse));
                store(keep, if_greater(floor, after, one, keep));
            }
            const Doubles take = weighted * inverse;
            weight *= keep;
            for (int j = i + 1; j < columns; ++j) {
                const Doubles value = x[j], cell = cells[j];
                store(x[j], value - lead * cell);
                store(cells[j], keep * cell + take * value);
            }
        }
    }

    // Adds a row that begins with a one, as all the `earlier` rows did. The first rotation is then
    // the same in every lane, and needs no vector division.
    OUTSAMPLE_INLINE void add_after_ones(Doubles* x, Index earlier) {
        const auto before = static_cast<double>(earlier);
        const double take = 1 / (before + 1), keep = before * take;
        Doubles* const cells = cells_.data();
        store(cells[0], broadcast(before + 1));
        for (int j = 1; j < size(); ++j) {
            const Doubles value = x[j], cell = cells[j];
            store(x[j], value - cell);
            store(cells[j], cell * keep + value * take);
        }
        add(x, broadcast(keep), 1);
    }

    OUTSAMPLE_INLINE void merge(const Factor& other, Doubles* scratch) {
        for (int i = 0; i < size(); ++i) {
            const Doubles* cells = other.row(i);
            scratch[i] = broadcast(1.0);
            for (int j = i + 1; j < size(); ++j) scratch[j] = cells[j];
            add(scratch, cells[i], i);
        }
    }

    // Replaces each of the first `count` entries by what the entries before it leave unexplained.
    OUTSAMPLE_INLINE void orthogonalize(Doubles* x, int count) const {
        for (int i = 0; i + 1 < count; ++i) {
            const Doubles* cells = row(i);
            for (int j = i + 1; j < count; ++j) x[j] -= x[i] * cells[j];
        }
    }

private:
    OUTSAMPLE_INLINE int size() const { return kColumns ? kColumns : columns_; }
    OUTSAMPLE_INLINE Index start(Index i) const { return i * size() - i * (i + 1) / 2; }

    int columns_;
    double floor_;
    std::conditional_t<kColumns == 0, std::vector<Doubles>,
                       std::array<Doubles, kColumns*(kColumns + 1) / 2>>
        cells_{};
};

// The factor of a window that only moves forward. Taking an old row out again loses digits, so a
// window is put together from a stored suffix of older rows and a growing prefix of newer ones.
template <int kColumns>
class Window {
public:
    // The window's start moves by `step` rows at a time, or not at all.
    Window(int columns, double floor, Index step)
        : step_(step),
          most_suffixes_(std::max<Index>(4, (Index{1} << 20) / (Index{columns} * columns))),
          rows_per_check_(std::max<Index>(1, (Index{1} << 22) / (Index{columns} * columns))),
          prefix_(columns, floor),
          row_(columns) {}

    // rows.read(t, x) writes row t into x, and rows.lead_with_ones() is whether x[0] is always one.
    template <class Rows>
    OUTSAMPLE_INLINE const Factor<kColumns>& cover(const Rows& rows, Index begin, Index end) {
        if (!started_) pivot_ = end_ = suffix_begin_ = begin;
        started_ = true;
        const bool stored =
            begin < pivot_ && (begin - suffix_begin_) / step_ < std::ssize(suffixes_);
        if (begin != pivot_ && !stored) rebuild(rows, begin, end);
        for (; end_ < end; ++end_) add(rows, end_, end_ - pivot_);
        if (begin == pivot_) return prefix_;
        Factor<kColumns>& suffix = suffixes_[(begin - suffix_begin_) / step_];
        Doubles in_registers[kColumns + 1];
        suffix.merge(prefix_, kColumns ? in_registers : row_.data());
        return suffix;
    }

private:
    template <class Rows>
    OUTSAMPLE_INLINE void add(const Rows& rows, Index t, Index earlier) {
        if (++unchecked_ == rows_per_check_) {
            unchecked_ = 0;
            checkpoint();
        }
        Doubles in_registers[kColumns + 1];
        Doubles* row = kColumns ? in_registers : row_.data();
        rows.read(t, row);
        rows.lead_with_ones() ? prefix_.add_after_ones(row, earlier)
                              : prefix_.add(row, broadcast(1.0));
    }

    template <class Rows>
    void rebuild(const Rows& rows, Index begin, Index end) {
        prefix_.clear();
        suffixes_.resize(std::min(ceil_div(end - begin, step_), most_suffixes_), prefix_);
        for (Index slot = std::ssize(suffixes_) - 1, t = end - 1; slot >= 0; --slot) {
            for (; t >= begin + slot * step_; --t) add(rows, t, end - 1 - t);
            suffixes_[slot].copy_from(prefix_, 0);
        }
        prefix_.clear();
        suffix_begin_ = begin;
        pivot_ = end_ = end;
    }

    Index step_, most_suffixes_, rows_per_check_;
    Factor<kColumns> prefix_;  // of the rows from pivot_ to end_
    std::vector<Factor<kColumns>>
        suffixes_;  // of the rows from suffix_begin_ + i * step_ to pivot_
    std::vector<Doubles> row_;
    bool started_ = false;
    Index suffix_begin_ = 0, pivot_ = 0, end_ = 0, unchecked_ = 0;
};

}  // namespace outsample::OUTSAMPLE_TARGET

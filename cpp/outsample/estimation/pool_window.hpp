// The factor of a pool's columns at eight consecutive origins. For *_kernels.cpp files only.
#pragma once

#include "outsample/estimation/pool.hpp"
// Last, as it switches the instruction set.
#include "outsample/estimation/factor.hpp"

namespace outsample::OUTSAMPLE_TARGET {

// Unless zero, `kColumns` is the width of the pool.
template <int kColumns>
class PoolWindow {
public:
    PoolWindow(std::span<const PoolColumn> pool, const Schedule& schedule, double floor,
               bool constant_first)
        : pool_(pool),
          schedule_(schedule),
          ones_(constant_first && schedule.scheme != Scheme::recursive),
          window_(static_cast<int>(pool.size()), floor, kLanes) {}

    // Call this with origins that move forward eight at a time.
    OUTSAMPLE_INLINE const Factor<kColumns>& cover(Index first) {
        // Starting in the padding lets every staggered lane of a recursive fit see the first row.
        const Index lead_in = schedule_.scheme == Scheme::recursive ? kLanes : 0;
        return window_.cover(*this, schedule_.begin(first) - lead_in, schedule_.end(first));
    }

    // A lane that reads past the end is not used, but a recursive one starts in the padding.
    OUTSAMPLE_INLINE bool lead_with_ones() const { return ones_; }

    // Lane i sees the sample i rows later.
    OUTSAMPLE_INLINE void read(Index t, Doubles* x) const {
        const bool staggered = schedule_.scheme != Scheme::fixed;
        for (Index j = 0; j < (kColumns ? kColumns : std::ssize(pool_)); ++j) {
            x[j] = staggered ? load(pool_[j].values + t) : broadcast(pool_[j].values[t]);
        }
    }

private:
    std::span<const PoolColumn> pool_;
    Schedule schedule_;
    bool ones_;
    Window<kColumns> window_;
};

}  // namespace outsample::OUTSAMPLE_TARGET

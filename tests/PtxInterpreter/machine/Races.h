#pragma once
#include "instructions/Lanes.h"
#include <map>
#include <string>
#include <vector>

namespace ptx {

struct Launch;

/// Who touched a cell, and when. From the top: the group's serial number, which no other group of the context has had
/// (28 bits), a flag, the group's clock, which ticks at each synchronisation (22), three flags, and the thread (10).
/// Serial numbers only grow, so the stamps of earlier launches need no clearing.
using Stamp = uint64_t;

namespace stamp {
constexpr Stamp Thread = 1023;
/// The flags named Several make one stamp stand for many readers, or many atomics, that nothing orders.
constexpr Stamp SeveralLanes = 1 << 10;
constexpr Stamp SeveralWarps = 1 << 11;
constexpr Stamp Atomic = 1 << 12;
constexpr Stamp Tick = 1 << 13;
constexpr Stamp SeveralGroups = Stamp{1} << 35;
constexpr Stamp Clock = SeveralGroups - Tick;
constexpr int SerialShift = 36;
constexpr uint64_t SerialLimit = uint64_t{1} << (64 - SerialShift);
}

/// The last write and the last read of each cell of a block of memory.
struct Shadow {
    Stamp* writes = nullptr;
    Stamp* reads = nullptr;
    /// A cell has 2 to this power of bytes.
    int grainShift = 0;
    bool shared = false;
};

/// What a group's barriers alone tell about a stamp. The tests have no branches, so that loops over lanes vectorise.
struct Horizon {
    /// Stamps below this are harmless: they are of an earlier launch or, in shared memory, from before the barrier.
    Stamp past;
    Stamp groupStart;
    Stamp lastBarrier;

    /// Whether an access is in the past, or before a barrier of this group, or by the same thread.
    bool covers(Stamp earlier, Stamp mine) const {
        bool beforeBarrier = earlier - groupStart < lastBarrier - groupStart;
        bool sameThread = ((earlier ^ mine) & ~(stamp::Clock | stamp::Atomic)) == 0;
        return (earlier < past) | beforeBarrier | sameThread;
    }

    /// Whether several groups have read a cell, or several warps since the last barrier. Any write to it races with
    /// one of them, so further readers need not be recorded.
    bool isCrowded(Stamp read) const {
        bool byGroups = (read >= past) & ((read & stamp::SeveralGroups) != 0);
        bool sinceBarrier = (read >= lastBarrier) & (read <= groupStart + stamp::Clock);
        return byGroups | (sinceBarrier & ((read & stamp::SeveralWarps) != 0));
    }
};

enum class Touch { Read, Write, Atomic };

/// Checks the accesses of one group at a time, and throws an Error at the first that nothing orders after another.
class RaceDetector {
public:
    RaceDetector(const Launch& launched, uint64_t firstSerial)
        : launch(launched), launchStart(firstSerial << stamp::SerialShift) {}

    /// Groups must begin in the order of their turns.
    void beginGroup(uint64_t turn);
    void barrier();
    void warpBarrier(int firstThread, Mask lanes);
    void fence(int firstThread, Mask lanes);
    /// An atomic on global memory publishes what came before the thread's fence, and may learn what others published.
    void release(uint64_t address, int thread);
    void acquire(uint64_t address, int thread);

    void touch(const Shadow& shadow, Touch kind, uint64_t offset, int size, int thread);
    /// Reads or writes by some lanes of a warp, each at its own offset. All 32 offsets must be in bounds.
    void touchLanes(const Shadow& shadow, Touch kind, const uint64_t* offsets, int size, int firstThread, Mask lanes);
    /// The same for a whole warp on adjacent elements.
    void touchRun(const Shadow& shadow, Touch kind, uint64_t offset, int size, int firstThread);

private:
    struct WarpSync {
        Stamp time;
        Mask lanes;
    };

    /// A fence covers its own thread's accesses until then, and its group's until the barrier before it.
    struct Fence {
        Stamp time;
        Stamp lastBarrier;
    };

    const Launch& launch;
    Stamp launchStart;
    Stamp groupStart = 0;
    Stamp lastBarrier = 0;
    Stamp now = 0;
    /// By warp, since the last barrier.
    std::multimap<int, WarpSync> warpSyncs;
    /// By thread.
    std::map<int, Fence> fences;
    /// By the atomic's address, the group's serial number, and the thread that passed the fence.
    std::map<uint64_t, std::map<uint64_t, std::map<int, Fence>>> released;
    /// When each thread first read an atomic that had been released, by its address and then by the thread.
    std::map<uint64_t, std::map<int, Stamp>> acquired;

    Horizon horizonOf(const Shadow& shadow) const {
        return {shadow.shared ? lastBarrier : launchStart, groupStart, lastBarrier};
    }
    bool isBefore(Stamp earlier, Stamp mine, const Horizon& horizon) const;
    bool isBeforeWarpBarrier(Stamp earlier, Stamp mine) const;
    bool wasAcquired(Stamp earlier, Stamp mine) const;
    void touchCell(const Shadow& shadow, Touch kind, uint64_t cell, Stamp mine);
    std::string describe(Stamp who) const;
    [[noreturn]] void report(const Shadow& shadow, uint64_t cell, Touch kind, Stamp mine, Touch otherKind) const;
};

}

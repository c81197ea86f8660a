#include "machine/Races.h"
#include "machine/Error.h"
#include "machine/Launch.h"
#include <bit>

namespace ptx {
namespace {

/// One stamp for two accesses that may be unordered, such that whatever races with either races with it.
Stamp merge(Stamp earlier, Stamp mine) {
    Stamp difference = earlier ^ mine;
    if (difference >= stamp::SeveralGroups)
        return earlier | stamp::SeveralGroups;
    Stamp warps = (difference & stamp::Thread) >= WarpSize ? stamp::SeveralWarps : 0;
    return (mine & -stamp::Tick) | (earlier & (stamp::Tick - 1)) | stamp::SeveralLanes | warps;
}

// The next two are the detector's inner loops, and take copies so that these stay in registers. Each records the
// accesses that are plainly in order, and returns the lanes from the first that needs a closer look.

Mask recordReads(Shadow shadow, Horizon horizon, const uint64_t* offsets, Stamp first, Mask lanes) {
    if (horizon.isCrowded(shadow.reads[offsets[std::countr_zero(lanes)] >> shadow.grainShift])) {
        uint64_t crowded = 0;
#pragma GCC unroll 1
        for (uint64_t lane = 0; lane < WarpSize; lane++)
            crowded |= uint64_t(horizon.isCrowded(shadow.reads[offsets[lane] >> shadow.grainShift])) << lane;
        lanes &= ~crowded;
    }
    for (; lanes != 0; lanes &= lanes - 1) {
        uint64_t cell = offsets[std::countr_zero(lanes)] >> shadow.grainShift;
        Stamp mine = first + std::countr_zero(lanes);
        Stamp write = shadow.writes[cell];
        Stamp read = shadow.reads[cell];
        if (write >= horizon.past && !horizon.covers(write, mine))
            break;
        shadow.reads[cell] = read < horizon.past || horizon.covers(read, mine) ? mine : merge(read, mine);
    }
    return lanes;
}

Mask recordWrites(Shadow shadow, Horizon horizon, const uint64_t* offsets, Stamp first, Mask lanes) {
    for (; lanes != 0; lanes &= lanes - 1) {
        uint64_t cell = offsets[std::countr_zero(lanes)] >> shadow.grainShift;
        Stamp mine = first + std::countr_zero(lanes);
        Stamp write = shadow.writes[cell];
        Stamp read = shadow.reads[cell];
        if (write >= horizon.past && !horizon.covers(write, mine))
            break;
        if (read >= horizon.past && !horizon.covers(read, mine))
            break;
        shadow.writes[cell] = mine;
    }
    return lanes;
}

}

void RaceDetector::beginGroup(uint64_t turn) {
    groupStart = launchStart + (turn << stamp::SerialShift);
    lastBarrier = groupStart;
    now = groupStart;
    warpSyncs.clear();
    fences.clear();
    acquired.clear();
}

void RaceDetector::barrier() {
    now += stamp::Tick;
    lastBarrier = now;
    warpSyncs.clear();
}

void RaceDetector::warpBarrier(int firstThread, Mask lanes) {
    now += stamp::Tick;
    int warp = firstThread / WarpSize;
    std::erase_if(warpSyncs, [&](const auto& sync) { return sync.first == warp && (sync.second.lanes & ~lanes) == 0; });
    warpSyncs.insert({warp, {now, lanes}});
}

void RaceDetector::fence(int firstThread, Mask lanes) {
    now += stamp::Tick;
    for (; lanes != 0; lanes &= lanes - 1) {
        int thread = firstThread + std::countr_zero(lanes);
        fences[thread] = {now, lastBarrier};
    }
}

void RaceDetector::release(uint64_t address, int thread) {
    // A fence that another thread passed before the last barrier counts too, as the barrier carries it over.
    for (const auto& [fenced, passed] : fences)
        if (fenced == thread || passed.time <= lastBarrier)
            released[address][groupStart >> stamp::SerialShift][fenced] = passed;
}

void RaceDetector::acquire(uint64_t address, int thread) {
    if (released.contains(address))
        acquired[address].try_emplace(thread, now);
}

bool RaceDetector::isBefore(Stamp earlier, Stamp mine, const Horizon& horizon) const {
    if (horizon.covers(earlier, mine))
        return true;
    return (earlier ^ mine) < stamp::SeveralGroups ? isBeforeWarpBarrier(earlier, mine) : wasAcquired(earlier, mine);
}

bool RaceDetector::isBeforeWarpBarrier(Stamp earlier, Stamp mine) const {
    int thread = mine & stamp::Thread;
    int other = earlier & stamp::Thread;
    if ((earlier & stamp::SeveralWarps) != 0 || other / WarpSize != thread / WarpSize)
        return false;
    Mask needed = (Mask{1} << (thread % WarpSize)) | (Mask{1} << (other % WarpSize));
    if ((earlier & stamp::SeveralLanes) != 0)
        needed = AllLanes;
    auto [first, last] = warpSyncs.equal_range(thread / WarpSize);
    for (auto sync = first; sync != last; ++sync)
        if (earlier < sync->second.time && (needed & ~sync->second.lanes) == 0)
            return true;
    return false;
}

bool RaceDetector::wasAcquired(Stamp earlier, Stamp mine) const {
    // A stamp for several groups names only one of them, and is taken to be released if that one's access was.
    earlier &= ~stamp::SeveralGroups;
    Stamp who = earlier & (stamp::Thread | stamp::SeveralLanes);
    for (const auto& [address, times] : acquired) {
        bool known = times.contains(int(mine & stamp::Thread));
        for (auto time = times.begin(); !known && time != times.end(); ++time)
            known = time->second < lastBarrier;
        auto group = released.at(address).find(earlier >> stamp::SerialShift);
        if (!known || group == released.at(address).end())
            continue;
        for (const auto& [thread, passed] : group->second)
            if (earlier < passed.lastBarrier || (who == Stamp(thread) && earlier < passed.time))
                return true;
    }
    return false;
}

void RaceDetector::touchCell(const Shadow& shadow, Touch kind, uint64_t cell, Stamp mine) {
    Horizon horizon = horizonOf(shadow);
    Stamp write = shadow.writes[cell];
    Stamp read = shadow.reads[cell];
    bool afterWrite = isBefore(write, mine, horizon);
    bool afterRead = isBefore(read, mine, horizon);
    if (!afterWrite && (write & mine & stamp::Atomic) == 0)
        report(shadow, cell, kind, mine, Touch::Write);
    if (kind == Touch::Read) {
        shadow.reads[cell] = afterRead ? mine : merge(read, mine);
        return;
    }
    if (!afterRead)
        report(shadow, cell, kind, mine, Touch::Read);
    shadow.writes[cell] = afterWrite ? mine : merge(write, mine);
}

void RaceDetector::touch(const Shadow& shadow, Touch kind, uint64_t offset, int size, int thread) {
    Stamp mine = now | thread | (kind == Touch::Atomic ? stamp::Atomic : 0);
    for (uint64_t cell = offset >> shadow.grainShift; cell << shadow.grainShift < offset + size; cell++)
        touchCell(shadow, kind, cell, mine);
}

void RaceDetector::touchLanes(const Shadow& shadow, Touch kind, const uint64_t* offsets, int size, int firstThread,
                              Mask lanes) {
    bool onlyBarriers = warpSyncs.empty() && acquired.empty();
    if (onlyBarriers && size <= 1 << shadow.grainShift) {
        auto record = kind == Touch::Read ? recordReads : recordWrites;
        lanes = record(shadow, horizonOf(shadow), offsets, now | firstThread, lanes);
    }
    for (; lanes != 0; lanes &= lanes - 1)
        touch(shadow, kind, offsets[std::countr_zero(lanes)], size, firstThread + std::countr_zero(lanes));
}

void RaceDetector::touchRun(const Shadow& shadow, Touch kind, uint64_t offset, int size, int firstThread) {
    if (size == 1 << shadow.grainShift) {
        Stamp* writes = shadow.writes + (offset >> shadow.grainShift);
        Stamp* reads = shadow.reads + (offset >> shadow.grainShift);
        Stamp first = now | firstThread;
        Horizon horizon = horizonOf(shadow);
        uint64_t plain = 0;
        for (uint64_t lane = 0; lane < WarpSize; lane++)
            plain += horizon.covers(writes[lane], first + lane) & horizon.covers(reads[lane], first + lane);
        if (plain == WarpSize) {
            Stamp* stamps = kind == Touch::Read ? reads : writes;
            for (uint64_t lane = 0; lane < WarpSize; lane++)
                stamps[lane] = first + lane;
            return;
        }
    }
    uint64_t offsets[WarpSize];
    for (int lane = 0; lane < WarpSize; lane++)
        offsets[lane] = offset + lane * size;
    touchLanes(shadow, kind, offsets, size, firstThread, AllLanes);
}

std::string RaceDetector::describe(Stamp who) const {
    std::string text = "thread " + std::to_string(who & stamp::Thread) + " of group " +
                       std::to_string(launch.groupAt((who - launchStart) >> stamp::SerialShift));
    return (who & (stamp::SeveralLanes | stamp::SeveralGroups)) != 0 ? text + " and others" : text;
}

void RaceDetector::report(const Shadow& shadow, uint64_t cell, Touch kind, Stamp mine, Touch otherKind) const {
    bool reads = kind == Touch::Read;
    bool otherRead = otherKind == Touch::Read;
    std::string message = reads || otherRead ? "Read-write race: " : "Write-write race: ";
    message += describe(mine) + (reads ? " reads byte " : " writes byte ") + std::to_string(cell << shadow.grainShift);
    message += shadow.shared ? " of shared memory, which " : " of a buffer in global memory, which ";
    message += otherRead ? describe(shadow.reads[cell]) + " read" : describe(shadow.writes[cell]) + " wrote";
    throw Error{Hazard, message + " with no barrier between"};
}

}

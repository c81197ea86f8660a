#pragma once
#include "machine/DeviceMemory.h"

namespace ptx {

struct Extent {
    std::array<uint32_t, 3> lengths{};

    uint64_t count() const { return uint64_t{lengths[0]} * lengths[1] * lengths[2]; }

    uint32_t coordinate(uint64_t index, int axis) const {
        for (int inner = 0; inner < axis; inner++)
            index /= lengths[inner];
        return index % lengths[axis];
    }
};

struct Launch {
    const Kernel& kernel;
    DeviceMemory& memory;
    Extent grid;
    Extent group;
    uint32_t dynamicSharedBytes = 0;
    const std::byte* arguments = nullptr;
    bool detectRaces = true;

    /// Last first shows up code that relies on the usual order, but a group that may wait for others needs that order.
    uint64_t groupAt(uint64_t turn) const { return kernel.mayWaitForGroups ? turn : grid.count() - 1 - turn; }
};

/// Runs every group to its end. Throws an Error at the first fault or hazard.
void run(const Launch& launch);

}

// Loads, stores and atomics, with their checks of bounds, alignment and races.
#include "machine/Error.h"
#include "machine/Group.h"
#include <bit>
#include <cstring>

namespace ptx {
namespace {

bool fits(const Instruction& instruction, uint64_t offset, uint64_t length, uint64_t regionSize) {
    return offset < regionSize && length <= regionSize - offset && (offset & (instruction.alignment - 1)) == 0;
}

Touch touchOf(const Instruction& instruction) {
    return instruction.action == Action::Load ? Touch::Read : Touch::Write;
}

}

[[gnu::always_inline]] inline Group::Region Group::regionOf(const Instruction& instruction, uint64_t address) {
    bool generic = instruction.space == Space::Generic;
    bool checked = launch.detectRaces && !instruction.polls;
    if (instruction.space == Space::Shared || (generic && address / SharedWindow == 1)) {
        const Shadow* shadow = checked ? &sharedShadow : nullptr;
        return {sharedMemory.data(), generic ? SharedWindow : 0, sharedMemory.size(), shadow, Space::Shared};
    }
    if (instruction.space == Space::Local || (generic && address / LocalWindow == 1))
        return {localMemory.data(), generic ? LocalWindow : 0, uint64_t(kernel.localBytes), nullptr, Space::Local};
    Buffer* buffer = launch.memory.find(address);
    if (!buffer)
        return {};
    const Shadow* shadow = checked ? buffer->shadow.load() : nullptr;
    // The compiler foresees every write but one through a pointer that the host put in a buffer.
    if (checked && !shadow && instruction.action != Action::Load)
        shadow = launch.memory.watch(*buffer, kernel.globalGrain);
    return {buffer->bytes, address - DeviceMemory::offsetOf(address), buffer->size, shadow, Space::Global};
}

/// The quick way for a whole warp that touches adjacent elements or reads a single one. Returns false for any other.
template <class T>
bool Group::transferRun(const Instruction& instruction, const Warp& warp) {
    const auto* addresses = warp.at<uint64_t>(instruction.sources[0]);
    uint64_t step = addresses[1] - addresses[0];
    bool isLoad = instruction.action == Action::Load;
    bool adjacent = step == sizeof(T) && instruction.alignment == sizeof(T);
    if (!adjacent && !(step == 0 && isLoad))
        return false;
    uint64_t deviation = 0;
    uint64_t stride = adjacent ? ~uint64_t{0} : 0;
    for (uint64_t lane = 0; lane < WarpSize; lane++)
        deviation |= addresses[lane] - addresses[0] - ((lane * sizeof(T)) & stride);
    if (deviation != 0)
        return false;
    uint64_t address = addresses[0] + instruction.offset;
    Region region = regionOf(instruction, address);
    uint64_t offset = address - region.start;
    if (region.space == Space::Local || !fits(instruction, offset, step * (WarpSize - 1) + sizeof(T), region.size))
        return false;

    if (region.shadow && adjacent) {
        races.touchRun(*region.shadow, touchOf(instruction), offset, sizeof(T), warp.firstThread);
    } else if (region.shadow) {
        // Two readers leave the same mark as all 32.
        races.touch(*region.shadow, Touch::Read, offset, sizeof(T), warp.firstThread);
        races.touch(*region.shadow, Touch::Read, offset, sizeof(T), warp.firstThread + 1);
    }
    auto* elements = reinterpret_cast<T*>(region.bytes + offset);
    auto* values = warp.at<Lane<T>>(isLoad ? instruction.result : instruction.sources[1]);
    if (!adjacent) {
        std::fill_n(values, WarpSize, Lane<T>(*elements));
        return true;
    }
    if (isLoad) {
#pragma GCC ivdep
        for (int lane = 0; lane < WarpSize; lane++)
            values[lane] = elements[lane];
    } else {
#pragma GCC ivdep
        for (int lane = 0; lane < WarpSize; lane++)
            elements[lane] = values[lane];
    }
    return true;
}

template <class T>
void Group::transfer(const Instruction& instruction, const Warp& warp, Mask lanes) {
    if (lanes == AllLanes && transferRun<T>(instruction, warp))
        return;
    const auto* addresses = warp.at<uint64_t>(instruction.sources[0]);
    int leader = std::countr_zero(lanes);
    Region region = regionOf(instruction, addresses[leader] + instruction.offset);
    uint64_t leaderOffset = addresses[leader] + instruction.offset - region.start;
    if (!fits(instruction, leaderOffset, sizeof(T), region.size))
        reportAddress(instruction, region, leaderOffset, warp.firstThread + leader);

    // Inactive lanes take the leader's offset, so the loops below need no branch.
    alignas(64) uint64_t offsets[WarpSize];
    uint64_t last = region.size - sizeof(T);
    uint64_t misfits = 0;
#pragma GCC unroll 1
    for (uint64_t lane = 0; lane < WarpSize; lane++) {
        uint64_t active = -((uint64_t{lanes} >> lane) & 1);
        offsets[lane] = leaderOffset + ((addresses[lane] - addresses[leader]) & active);
        misfits |= (offsets[lane] & (instruction.alignment - 1)) | ((offsets[lane] | (last - offsets[lane])) >> 63);
    }
    if (misfits != 0) {
        // Some lane is at fault, or is in another region.
        for (; lanes != 0; lanes &= lanes - 1)
            transfer<T>(instruction, warp, lanes & -lanes);
        return;
    }
    if (region.space == Space::Local)
        for (int lane = 0; lane < WarpSize; lane++)
            offsets[lane] += (warp.firstThread + (contains(lanes, lane) ? lane : leader)) * region.size;
    if (region.shadow)
        races.touchLanes(*region.shadow, touchOf(instruction), offsets, sizeof(T), warp.firstThread, lanes);

    if (instruction.action == Action::Store) {
        const auto* values = warp.at<Lane<T>>(instruction.sources[1]);
        for (; lanes != 0; lanes &= lanes - 1)
            *reinterpret_cast<T*>(region.bytes + offsets[std::countr_zero(lanes)]) = values[std::countr_zero(lanes)];
        return;
    }
    alignas(64) Lane<T> loaded[WarpSize];
    auto* result = warp.at<Lane<T>>(instruction.result);
    bool masked = lanes != warp.live && !instruction.temporary;
    Lane<T>* values = masked ? loaded : result;
#pragma GCC ivdep
    for (int lane = 0; lane < WarpSize; lane++)
        values[lane] = *reinterpret_cast<const T*>(region.bytes + offsets[lane]);
    if (masked)
        blend(result, loaded, lanes);
}

template <class T>
void Group::update(const Instruction& instruction, const Warp& warp, Mask lanes) {
    patience -= SynchronisationEffort;
    alignas(64) T before[WarpSize] = {};
    alignas(64) T after[WarpSize];
    for (int lane = WarpSize - 1; lane >= 0; lane--) {
        if (!contains(lanes, lane))
            continue;
        int thread = warp.firstThread + lane;
        uint64_t address = warp.at<uint64_t>(instruction.sources[0])[lane] + instruction.offset;
        Region region = regionOf(instruction, address);
        uint64_t offset = address - region.start;
        if (region.space == Space::Local || !fits(instruction, offset, sizeof(T), region.size))
            reportAddress(instruction, region, offset, thread);
        if (region.shadow && region.space == Space::Global) {
            if (instruction.result != NoOperand)
                races.acquire(address, thread);
            races.release(address, thread);
        }
        if (region.shadow)
            races.touch(*region.shadow, Touch::Atomic, offset, sizeof(T), thread);
        auto* element = reinterpret_cast<T*>(region.bytes + offset);
        before[lane] = *element;
        instruction.function(after, before, warp.at(instruction.sources[1]), warp.at(instruction.sources[2]));
        *element = after[lane];
    }
    if (instruction.result != NoOperand)
        blend(warp.at<T>(instruction.result), before, lanes);
}

void Group::access(const Instruction& instruction, const Warp& warp, Mask lanes) {
    bool atomic = instruction.action == Action::Atomic;
    switch (instruction.size) {
    case 1:
        return transfer<uint8_t>(instruction, warp, lanes);
    case 2:
        return transfer<uint16_t>(instruction, warp, lanes);
    case 4:
        return atomic ? update<uint32_t>(instruction, warp, lanes) : transfer<uint32_t>(instruction, warp, lanes);
    default:
        return atomic ? update<uint64_t>(instruction, warp, lanes) : transfer<uint64_t>(instruction, warp, lanes);
    }
}

void Group::reportAddress(const Instruction& instruction, const Region& region, uint64_t offset, int thread) const {
    std::string deed = nameOf(thread) + (instruction.action == Action::Load ? " reads " : " writes ");
    if (region.space == Space::Generic)
        throw Error{IllegalAddress, "Illegal address: " + deed + "outside every buffer of its context"};
    const char* const Names[] = {"", " bytes of a buffer", " bytes of shared memory", " bytes of local memory"};
    deed += "at byte " + std::to_string(int64_t(offset)) + " of the " + std::to_string(region.size);
    deed += Names[int(region.space)];
    if (offset % instruction.alignment != 0)
        throw Error{MisalignedAddress, "Misaligned address: " + deed};
    throw Error{IllegalAddress, "Illegal address: " + deed};
}

}

#pragma once
#include "compiler/Kernel.h"
#include "machine/Races.h"
#include <atomic>
#include <cstdlib>
#include <deque>
#include <memory>
#include <mutex>
#include <set>

namespace ptx {

class DeviceMemory;

/// What fresh memory holds. As a float it is NaN, so a result that depends on it is seen to be wrong.
constexpr int Poison = 0xFF;

struct Buffer {
    std::atomic<const DeviceMemory*> owner = nullptr;
    std::byte* bytes = nullptr;
    uint64_t size = 0;
    /// It is set only while a launch that may write the buffer runs. Reads of any other buffer cannot race.
    std::atomic<const Shadow*> shadow = nullptr;
};

/// The global memory of one context. An address is the global window, a buffer's slot, and an offset. Buffers lie so
/// far apart that no wrong index reaches from one into another.
class DeviceMemory {
public:
    static constexpr int OffsetBits = 40;
    static constexpr uint64_t SlotCount = 1 << 20;

    /// The bytes that all contexts of the process hold.
    static uint64_t bytesInUse();
    static bool isDeviceAddress(uint64_t address) { return address >= GlobalWindow; }
    static uint64_t offsetOf(uint64_t address) { return address % (uint64_t{1} << OffsetBits); }

    /// Fails if all contexts together would then hold more than the capacity.
    uint64_t allocate(uint64_t size, uint64_t capacity);
    void free(uint64_t address);
    void freeAll();

    /// The buffer of this context in whose range the address lies, if there is one. It takes no lock.
    Buffer* find(uint64_t address) const {
        uint64_t slot = (address - GlobalWindow) >> OffsetBits;
        return slot < SlotCount && slots[slot].owner == this ? &slots[slot] : nullptr;
    }

    /// Where the host finds a range of device memory. Fails unless it lies within one buffer of this context.
    std::byte* bytesAt(uint64_t address, uint64_t size) const;

    /// Gives the first of the serial numbers for a launch's groups.
    uint64_t reserveSerials(uint64_t groups);
    /// Records the accesses to a buffer until stopWatching.
    const Shadow* watch(Buffer& buffer, int grain);
    void stopWatching();

private:
    /// Stamps are reused from one launch to the next, whichever buffer they then stand for.
    struct ShadowStore {
        std::unique_ptr<Stamp, void (*)(void*)> stamps{nullptr, std::free};
        uint64_t cells = 0;
        Shadow shadow;
    };

    static Buffer slots[SlotCount];
    std::set<uint64_t> addresses;
    uint64_t nextSerial = 1;
    std::mutex watching;
    std::vector<Buffer*> watched;
    std::deque<ShadowStore> stores;
};

}

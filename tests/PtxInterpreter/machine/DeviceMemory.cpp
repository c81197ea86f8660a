#include "machine/DeviceMemory.h"
#include "machine/Error.h"
#include <bit>
#include <cstring>

namespace ptx {
namespace {

std::atomic<uint64_t> allocatedBytes = 0;
/// Slots are taken in turn, so a freed address stays invalid for a long time.
std::atomic<uint64_t> nextSlot = 0;

}

constinit Buffer DeviceMemory::slots[SlotCount];

uint64_t DeviceMemory::bytesInUse() {
    return allocatedBytes;
}

uint64_t DeviceMemory::allocate(uint64_t size, uint64_t capacity) {
    if (size == 0)
        throw Error{InvalidValue, "A buffer cannot be empty"};
    uint64_t before = allocatedBytes;
    do {
        if (size > capacity - before)
            throw Error{OutOfMemory, ""};
    } while (!allocatedBytes.compare_exchange_weak(before, before + size));

    auto* bytes = static_cast<std::byte*>(std::aligned_alloc(64, (size + 63) / 64 * 64));
    for (uint64_t tries = 0; bytes && tries < SlotCount; tries++) {
        uint64_t slot = nextSlot++ % SlotCount;
        const DeviceMemory* nobody = nullptr;
        if (!slots[slot].owner.compare_exchange_strong(nobody, this))
            continue;
        std::memset(bytes, Poison, size);
        slots[slot].bytes = bytes;
        slots[slot].size = size;
        return *addresses.insert(GlobalWindow + (slot << OffsetBits)).first;
    }
    std::free(bytes);
    allocatedBytes -= size;
    throw Error{OutOfMemory, ""};
}

void DeviceMemory::free(uint64_t address) {
    if (addresses.erase(address) == 0)
        throw Error{InvalidValue, "The address to free is not the start of a buffer of the current context"};
    Buffer& buffer = *find(address);
    std::free(buffer.bytes);
    allocatedBytes -= buffer.size;
    buffer.owner = nullptr;
}

void DeviceMemory::freeAll() {
    while (!addresses.empty())
        free(*addresses.begin());
    stores.clear();
}

std::byte* DeviceMemory::bytesAt(uint64_t address, uint64_t size) const {
    const Buffer* buffer = find(address);
    if (!buffer)
        throw Error{InvalidValue, "The address is in no buffer of the current context"};
    if (size > buffer->size || offsetOf(address) > buffer->size - size)
        throw Error{InvalidValue, "The range passes the end of its buffer"};
    return buffer->bytes + offsetOf(address);
}

uint64_t DeviceMemory::reserveSerials(uint64_t groups) {
    if (groups >= stamp::SerialLimit)
        throw Error{NotSupported, "The launch has too many groups to interpret"};
    if (nextSerial + groups > stamp::SerialLimit) {
        stores.clear();
        nextSerial = 1;
    }
    return std::exchange(nextSerial, nextSerial + groups);
}

const Shadow* DeviceMemory::watch(Buffer& buffer, int grain) {
    std::lock_guard lock(watching);
    if (buffer.shadow)
        return buffer.shadow;
    if (stores.size() == watched.size())
        stores.emplace_back();
    ShadowStore& store = stores[watched.size()];
    uint64_t cells = buffer.size / grain + 1;
    if (store.cells < cells) {
        // calloc maps large blocks lazily, so cells that are never touched cost nothing.
        store.stamps.reset(static_cast<Stamp*>(std::calloc(2 * cells, sizeof(Stamp))));
        store.cells = store.stamps ? cells : 0;
        if (!store.stamps)
            throw Error{OutOfMemory, "The host has no memory left for race detection"};
    }
    store.shadow = {store.stamps.get(), store.stamps.get() + cells, std::countr_zero(unsigned(grain))};
    watched.push_back(&buffer);
    buffer.shadow = &store.shadow;
    return &store.shadow;
}

void DeviceMemory::stopWatching() {
    for (Buffer* buffer : watched)
        buffer->shadow = nullptr;
    watched.clear();
}

}

#include "driver/Context.h"
#include "driver/Settings.h"
#include <cstring>

namespace ptx {
namespace {

std::byte* hostOrDeviceBytes(const Context& context, uint64_t address, uint64_t size) {
    if (address == 0)
        throw Error{InvalidValue, "A copy was given a null pointer"};
    if (DeviceMemory::isDeviceAddress(address))
        return context.memory.bytesAt(address, size);
    return reinterpret_cast<std::byte*>(address);
}

}

DRIVER_API int cuMemGetInfo_v2(uint64_t* available, uint64_t* total) {
    return answerInContext([&](const Context&) {
        *available = settings().capacity() - DeviceMemory::bytesInUse();
        *total = settings().memory;
    });
}

DRIVER_API int cuMemAlloc_v2(uint64_t* address, uint64_t size) {
    return answerInContext([&](Context& context) { *address = context.memory.allocate(size, settings().capacity()); });
}

DRIVER_API int cuMemFree_v2(uint64_t address) {
    return answerInContext([&](Context& context) {
        if (address != 0)
            context.memory.free(address);
    });
}

DRIVER_API int cuMemsetD8Async(uint64_t address, unsigned char value, uint64_t size, const Stream* stream) {
    return answerInContext([&](const Context& context) {
        context.requireStream(stream);
        if (size > 0)
            std::memset(context.memory.bytesAt(address, size), value, size);
    });
}

DRIVER_API int cuMemcpyAsync(uint64_t to, uint64_t from, uint64_t size, const Stream* stream) {
    return answerInContext([&](const Context& context) {
        context.requireStream(stream);
        if (size == 0)
            return;
        std::byte* target = hostOrDeviceBytes(context, to, size);
        const std::byte* source = hostOrDeviceBytes(context, from, size);
        if (to < from + size && from < to + size)
            throw Error{InvalidValue, "The source and the target of a copy overlap"};
        std::memcpy(target, source, size);
    });
}

// Page-locked memory is ordinary memory here. Copies can use it, but kernels cannot.

DRIVER_API int cuMemAllocHost_v2(void** pointer, uint64_t size) {
    return answerInContext([&](const Context&) {
        *pointer = std::malloc(size);
        if (!*pointer)
            throw Error{OutOfMemory, ""};
        std::memset(*pointer, Poison, size);
    });
}

DRIVER_API int cuMemFreeHost(void* pointer) {
    return answerInContext([&](const Context&) { std::free(pointer); });
}

DRIVER_API int cuMemHostRegister_v2(void*, uint64_t, unsigned) {
    return answerInContext([](const Context&) {});
}

DRIVER_API int cuMemHostUnregister(void*) {
    return answerInContext([](const Context&) {});
}

DRIVER_API int cuMemHostGetDevicePointer_v2(void** devicePointer, void* hostPointer, unsigned) {
    return answerInContext([&](const Context&) { *devicePointer = hostPointer; });
}

DRIVER_API int cuPointerGetAttribute(unsigned* result, int attribute, uint64_t address) {
    constexpr int MemoryType = 2;
    constexpr unsigned DeviceMemoryType = 2;
    return answerInContext([&](const Context& context) {
        if (attribute != MemoryType || !context.memory.find(address))
            throw Error{InvalidValue, ""};
        *result = DeviceMemoryType;
    });
}

}

#include "driver/Context.h"
#include "driver/Settings.h"
#include <algorithm>
#include <cstdio>

namespace ptx {
namespace {

/// Libraries size their grids by this, and a small device keeps them quick to interpret.
constexpr int Multiprocessors = 8;
constexpr int ThreadsPerMultiprocessor = 2048;
constexpr int SharedBytesPerMultiprocessor = 228 * 1024;

/// By CUdevice_attribute. The limits are those of compute capability 9.0, and the clocks are made up.
constexpr std::pair<int, int> Attributes[] = {
    {1, 1024},                          // MAX_THREADS_PER_BLOCK
    {2, 1024},                          // MAX_BLOCK_DIM_X
    {3, 1024},                          // MAX_BLOCK_DIM_Y
    {4, 64},                            // MAX_BLOCK_DIM_Z
    {5, INT32_MAX},                     // MAX_GRID_DIM_X
    {6, 65535},                         // MAX_GRID_DIM_Y
    {7, 65535},                         // MAX_GRID_DIM_Z
    {8, MaxSharedBytes},                // MAX_SHARED_MEMORY_PER_BLOCK
    {9, 65536},                         // TOTAL_CONSTANT_MEMORY
    {10, WarpSize},                     // WARP_SIZE
    {11, INT32_MAX},                    // MAX_PITCH
    {12, 65536},                        // MAX_REGISTERS_PER_BLOCK
    {13, 1'500'000},                    // CLOCK_RATE
    {16, Multiprocessors},              // MULTIPROCESSOR_COUNT
    {17, 0},                            // KERNEL_EXEC_TIMEOUT
    {18, 0},                            // INTEGRATED
    {19, 1},                            // CAN_MAP_HOST_MEMORY
    {20, 0},                            // COMPUTE_MODE
    {32, 0},                            // ECC_ENABLED
    {33, 1},                            // PCI_BUS_ID
    {34, 0},                            // PCI_DEVICE_ID
    {35, 0},                            // TCC_DRIVER
    {36, 2'000'000},                    // MEMORY_CLOCK_RATE
    {37, 256},                          // GLOBAL_MEMORY_BUS_WIDTH
    {38, 4 << 20},                      // L2_CACHE_SIZE
    {39, ThreadsPerMultiprocessor},     // MAX_THREADS_PER_MULTIPROCESSOR
    {40, 1},                            // ASYNC_ENGINE_COUNT
    {41, 1},                            // UNIFIED_ADDRESSING
    {50, 0},                            // PCI_DOMAIN_ID
    {75, 9},                            // COMPUTE_CAPABILITY_MAJOR
    {76, 0},                            // COMPUTE_CAPABILITY_MINOR
    {81, SharedBytesPerMultiprocessor}, // MAX_SHARED_MEMORY_PER_MULTIPROCESSOR
    {82, 65536},                        // MAX_REGISTERS_PER_MULTIPROCESSOR
    {83, 0},                            // MANAGED_MEMORY
    {87, 2},                            // SINGLE_TO_DOUBLE_PRECISION_PERF_RATIO
    {90, 1},                            // COMPUTE_PREEMPTION_SUPPORTED
    {91, 1},                            // CAN_USE_HOST_POINTER_FOR_REGISTERED_MEM
};

template <class T>
int give(T* result, T value, int device = 0) {
    return answer([&] {
        requireDevice(device);
        *result = value;
    });
}

int groupsPerMultiprocessor(const Kernel& kernel, int threads, size_t dynamicSharedBytes) {
    int byMemory = int(SharedBytesPerMultiprocessor / std::max<size_t>(kernel.sharedBytes + dynamicSharedBytes, 1));
    return std::min({32, ThreadsPerMultiprocessor / std::max(threads, 1), byMemory});
}

}

void requireDevice(int device) {
    if (settings().initError != 0)
        throw Error{NotInitialized, ""};
    if (device != 0)
        throw Error{InvalidDevice, ""};
}

DRIVER_API int cuInit(unsigned) {
    return answer([] {
        if (settings().initError != 0)
            throw Error{Status(settings().initError), ""};
    });
}

DRIVER_API int cuDriverGetVersion(int* version) {
    return answer([&] { *version = 13000; });
}

DRIVER_API int cuDeviceGetCount(int* count) {
    return give(count, 1);
}

DRIVER_API int cuDeviceGet(int* device, int ordinal) {
    return give(device, 0, ordinal);
}

DRIVER_API int cuDeviceTotalMem_v2(uint64_t* bytes, int device) {
    return give(bytes, settings().memory, device);
}

DRIVER_API int cuDeviceCanAccessPeer(int* can, int device, int) {
    return give(can, 0, device);
}

DRIVER_API int cuDeviceGetName(char* name, int length, int device) {
    return answer([&] {
        requireDevice(device);
        std::snprintf(name, length, "PTX interpreter");
    });
}

DRIVER_API int cuDeviceGetAttribute(int* result, int attribute, int device) {
    for (auto [known, value] : Attributes)
        if (known == attribute)
            return give(result, value, device);
    return answer([&] {
        throw Error{InvalidValue, "The PTX interpreter has no attribute " + std::to_string(attribute)};
    });
}

DRIVER_API int cuOccupancyMaxActiveBlocksPerMultiprocessor(int* groups, const Kernel* kernel, int threads,
                                                           size_t dynamicSharedBytes) {
    return answerInContext([&](const Context& context) {
        context.requireKernel(kernel);
        *groups = groupsPerMultiprocessor(*kernel, threads, dynamicSharedBytes);
    });
}

DRIVER_API int cuOccupancyMaxPotentialBlockSize(int* groups, int* threads, const Kernel* kernel,
                                                size_t (*sharedBytesFor)(int), size_t dynamicSharedBytes, int limit) {
    return answerInContext([&](const Context& context) {
        context.requireKernel(kernel);
        *threads = limit > 0 ? std::min(limit, kernel->maxThreads) : kernel->maxThreads;
        size_t bytes = sharedBytesFor ? sharedBytesFor(*threads) : dynamicSharedBytes;
        *groups = Multiprocessors * groupsPerMultiprocessor(*kernel, *threads, bytes);
    });
}

}

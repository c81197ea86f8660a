#pragma once
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

// The driver API as a client sees it. The checks use nothing else of the library.
extern "C" {
int cuInit(unsigned flags);
int cuGetErrorName(int status, const char** name);
int cuGetErrorString(int status, const char** sentence);
int cuDeviceGetAttribute(int* value, int attribute, int device);
int cuCtxCreate_v2(void** context, unsigned flags, int device);
int cuCtxDestroy_v2(void* context);
int cuCtxSetCurrent(void* context);
int cuStreamSynchronize(void* stream);
int cuMemGetInfo_v2(uint64_t* available, uint64_t* total);
int cuMemAlloc_v2(uint64_t* address, uint64_t size);
int cuMemFree_v2(uint64_t address);
int cuMemsetD8Async(uint64_t address, unsigned char value, uint64_t size, void* stream);
int cuMemcpyAsync(uint64_t to, uint64_t from, uint64_t size, void* stream);
int cuModuleLoadDataEx(void** module, const char* text, unsigned count, const int* options, void** values);
int cuModuleUnload(void* module);
int cuModuleGetFunction(void** function, void* module, const char* name);
int cuLaunchKernel(void* function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned groupX, unsigned groupY,
                   unsigned groupZ, unsigned sharedBytes, void* stream, void** pointers, void** extra);
void ptxInterpreterFailNextContext(int launches);
}

/// A context with one kernel and a zeroed buffer of a 64-bit word for each thread, and a spare word after those.
///
/// The kernel's body finds its thread's index in %t, its group's in %g, the buffer in %out, its own word's address in
/// %mine, the spare word's in %spare, 1024 bytes of shared memory at %shared, and its own 4 of those at %slot.
class Bench {
public:
    explicit Bench(const std::string& body, unsigned groupCount = 1, unsigned threadCount = 64);
    Bench(const Bench&) = delete;
    Bench& operator=(const Bench&) = delete;
    ~Bench() { cuCtxDestroy_v2(context); }

    void* context = nullptr;
    void* module = nullptr;
    void* kernel = nullptr;
    uint64_t buffer = 0;
    unsigned groups;
    unsigned threads;
    int loadStatus = 0;
    char log[256] = {};

    int launch(size_t argumentBytes = sizeof(uint64_t));
    /// The buffer's words, or none if the context has failed.
    std::vector<uint64_t> download() const;
};

void check(const std::string& name, bool passed, const std::string& detail = "");

/// Checks the text of the error that the last call returned.
bool mentions(int status, const std::vector<std::string>& phrases);

/// Runs a kernel, and checks that it has no fault and that each thread's word is what its index in the grid implies.
void checkWords(const std::string& name, const std::string& body, const std::function<uint64_t(uint64_t)>& expected,
                unsigned groups = 1, unsigned threads = 64);

void checkInstructions();
void checkDetectors();
void checkDriver();
/// The checks that need an environment variable, each run in a process of its own.
bool holdsInEnvironment(const std::string& scenario);

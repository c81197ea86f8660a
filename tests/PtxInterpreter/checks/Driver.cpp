#include "checks/Bench.h"
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <thread>

namespace {

void checkMemoryCalls() {
    Bench bench("");
    uint64_t fresh = 0;
    uint64_t word = 0;
    cuMemAlloc_v2(&fresh, 16);
    cuMemcpyAsync(reinterpret_cast<uint64_t>(&word), fresh, 8, nullptr);
    check("fresh memory is poisoned", word == UINT64_MAX);
    check("a copy within a buffer", cuMemcpyAsync(fresh, fresh + 8, 8, nullptr) == 0);
    check("an overlapping copy", cuMemcpyAsync(fresh, fresh + 4, 8, nullptr) == 1 && mentions(1, {"overlap"}));
    check("a copy past the end", cuMemcpyAsync(fresh + 9, bench.buffer, 8, nullptr) == 1);
    check("a memset past the end", cuMemsetD8Async(fresh, 0, 17, nullptr) == 1);
    check("a second free", cuMemFree_v2(fresh) == 0 && cuMemFree_v2(fresh) == 1);
    check("more than the device has", cuMemAlloc_v2(&fresh, uint64_t{17} << 30) == 2);
}

void checkLaunchCalls() {
    Bench bench("");
    check("too few bytes of arguments", bench.launch(4) == 701);
    bench.threads = 1025;
    check("too large a group", bench.launch() == 1);
    bench.threads = 0;
    check("an empty group", bench.launch() == 1);

    Bench unknown("frobnicate.b32 %r1, %t;");
    check("an unknown instruction", unknown.loadStatus == 218 && std::strstr(unknown.log, "frobnicate.b32"));
    check("an unknown modifier", Bench("add.sat.s32 %r1, %t, %t;").loadStatus == 218);
    check("a missing operand", Bench("ld.global.b32 %r1;").loadStatus == 218);
}

void checkContexts() {
    Bench first("");
    Bench second("st.global.b32 [%mine], 1;");
    check("another context's kernel", first.launch() == 400);
    check("another context's buffer in a call", cuMemFree_v2(first.buffer) == 1);
    second.buffer = first.buffer;
    check("another context's buffer in a kernel", second.launch() == 0 && cuStreamSynchronize(nullptr) == 700);
    cuCtxSetCurrent(first.context);
    check("a fault spares other contexts", first.launch() == 0 && cuStreamSynchronize(nullptr) == 0);
    cuCtxSetCurrent(nullptr);
    check("no context", cuStreamSynchronize(nullptr) == 201);
}

/// Tells whether the second launch of a new context is the one that times out.
bool secondLaunchTimesOut() {
    Bench bench("");
    bool firstIsWell = bench.launch() == 0 && cuStreamSynchronize(nullptr) == 0;
    bool secondReturns = bench.launch() == 0;
    bool sticks = cuStreamSynchronize(nullptr) == 702 && bench.launch() == 702;
    bool refusesCleanUp = cuMemFree_v2(bench.buffer) == 702 && cuModuleUnload(bench.module) == 702;
    return firstIsWell && secondReturns && sticks && refusesCleanUp;
}

void checkInjection() {
    ptxInterpreterFailNextContext(2);
    std::thread([] { check("an injected fault spares other threads", !secondLaunchTimesOut()); }).join();
    check("an injected fault", secondLaunchTimesOut());
    check("an injected fault spares the context after", !secondLaunchTimesOut());
}

void checkInEnvironment(const std::string& variables, const std::string& scenario) {
    std::string self = std::filesystem::read_symlink("/proc/self/exe");
    check(variables, std::system((variables + " '" + self + "' " + scenario).c_str()) == 0);
}

}

bool holdsInEnvironment(const std::string& scenario) {
    if (scenario == "time-out") {
        bool firstContextFails = secondLaunchTimesOut();
        return firstContextFails && !secondLaunchTimesOut();
    }
    if (scenario == "mismatch")
        return cuInit(0) == 803 && mentions(803, {"driver combination"});
    Bench bench("st.shared.b32 [%shared], 1;", 1, 124);
    if (scenario == "unchecked")
        return bench.launch() == 0;
    if (scenario == "dump")
        return !std::filesystem::is_empty("dumped");
    // The bench's own buffer takes 1000 bytes.
    uint64_t available = 0;
    uint64_t total = 0;
    uint64_t address = 0;
    cuMemGetInfo_v2(&available, &total);
    return total == 5000 && available == 1000 && cuMemAlloc_v2(&address, 1001) == 2 &&
           cuMemAlloc_v2(&address, 1000) == 0;
}

void checkDriver() {
    int integrated = -1;
    const char* name = "";
    check("the driver starts", cuInit(0) == 0 && cuDeviceGetAttribute(&integrated, 18, 0) == 0 && integrated == 0);
    check("an error's name", cuGetErrorName(100, &name) == 0 && std::strcmp(name, "CUDA_ERROR_NO_DEVICE") == 0);
    checkMemoryCalls();
    checkLaunchCalls();
    checkContexts();
    checkInjection();
    checkInEnvironment("PTX_INTERPRETER_FAIL_AT=2", "time-out");
    checkInEnvironment("PTX_INTERPRETER_INIT_ERROR=803", "mismatch");
    checkInEnvironment("PTX_INTERPRETER_RACES=0", "unchecked");
    checkInEnvironment("PTX_INTERPRETER_DUMP=dumped", "dump");
    checkInEnvironment("PTX_INTERPRETER_MEMORY=5000 PTX_INTERPRETER_MEMORY_IN_USE=3000", "crowded");
}

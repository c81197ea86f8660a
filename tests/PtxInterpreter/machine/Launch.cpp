#include "machine/Launch.h"
#include "machine/Group.h"
#include <chrono>
#include <cstring>
#include <exception>
#include <thread>

namespace ptx {
namespace {

/// Starting a thread takes some tens of microseconds, so a launch gets a second one only once it has run this long.
constexpr std::chrono::microseconds SecondThreadAfter(500);

uint64_t valueOf(const Register& input, const Launch& launch) {
    uint64_t bits = 0;
    switch (input.origin) {
    case Origin::Parameter:
        std::memcpy(&bits, launch.arguments + input.value, input.size);
        return bits;
    case Origin::GroupSize:
        return launch.group.lengths[input.value];
    case Origin::GridSize:
        return launch.grid.lengths[input.value];
    case Origin::DynamicSharedStart:
        return launch.kernel.dynamicSharedStart;
    case Origin::DynamicSharedSize:
        return launch.dynamicSharedBytes;
    default:
        return input.value;
    }
}

RegisterFile runPrologue(const Launch& launch) {
    RegisterFile file(launch.kernel.registerFileBytes);
    for (const Register& input : launch.kernel.launchInputs) {
        uint64_t value = valueOf(input, launch);
        if (input.wide)
            std::fill_n(file.at<uint64_t>(input.place), WarpSize, value);
        else
            std::fill_n(file.at<uint32_t>(input.place), WarpSize, value);
        for (int lane = 0; input.origin == Origin::LaneIndex && lane < WarpSize; lane++)
            file.at<uint32_t>(input.place)[lane] = lane;
    }
    for (const Instruction& step : launch.kernel.prologue)
        step.function(file.at(step.result), file.at(step.sources[0]), file.at(step.sources[1]),
                      file.at(step.sources[2]));
    return file;
}

/// Hands the groups of a launch to one or two threads.
class Grid {
public:
    explicit Grid(const Launch& launched)
        : launch(launched), invariants(runPrologue(launched)), count(launched.grid.count()),
          firstSerial(launched.memory.reserveSerials(count)) {}

    void run() {
        work(true);
        if (second.joinable())
            second.join();
        launch.memory.stopWatching();
        if (failure)
            std::rethrow_exception(failure);
    }

private:
    const Launch& launch;
    RegisterFile invariants;
    uint64_t count;
    uint64_t firstSerial;
    std::atomic<uint64_t> taken = 0;
    std::atomic<bool> failed = false;
    std::exception_ptr failure;
    std::thread second;

    void watchWrittenBuffers() {
        for (Operand pointer : launch.kernel.writtenPointers)
            if (Buffer* buffer = launch.memory.find(*invariants.at<uint64_t>(pointer)))
                launch.memory.watch(*buffer, launch.kernel.globalGrain);
    }

    void work(bool isFirstThread) {
        // Atomics stay on one thread, so that they need no lock and sums of floats come out the same every time.
        bool mayShare = isFirstThread && !launch.kernel.hasGlobalAtomics;
        auto shareAt = std::chrono::steady_clock::now() + SecondThreadAfter;
        // Neighbouring groups touch the same cache lines, so a thread takes several at once.
        uint64_t batch = std::clamp<uint64_t>(count / 64, 1, 16);
        try {
            if (isFirstThread && launch.detectRaces)
                watchWrittenBuffers();
            Group group(launch, invariants, firstSerial);
            for (uint64_t next = taken.fetch_add(batch); next < count && !failed; next = taken.fetch_add(batch)) {
                for (uint64_t turn = next; turn < std::min(next + batch, count); turn++)
                    group.run(turn);
                if (mayShare && next + 2 * batch < count && std::chrono::steady_clock::now() > shareAt) {
                    second = std::thread([this] { work(false); });
                    mayShare = false;
                }
            }
        } catch (...) {
            if (!failed.exchange(true))
                failure = std::current_exception();
        }
    }
};

}

void run(const Launch& launch) {
    Grid(launch).run();
}

}

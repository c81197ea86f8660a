#include "machine/Group.h"
#include "machine/Error.h"
#include <bit>
#include <climits>
#include <cstring>

namespace ptx {
namespace {

/// Half the range of the clock, as patience is only looked at when a warp jumps.
constexpr int64_t FullPatience = (stamp::Clock / stamp::Tick) / 2 * SynchronisationEffort;

void computeMasked(const Instruction& instruction, const Warp& warp, Mask lanes) {
    alignas(64) uint64_t values[WarpSize];
    const auto& sources = instruction.sources;
    instruction.function(values, warp.at(sources[0]), warp.at(sources[1]), warp.at(sources[2]));
    if (instruction.wideResult)
        blend(warp.at<uint64_t>(instruction.result), values, lanes);
    else
        blend(warp.at<uint32_t>(instruction.result), reinterpret_cast<uint32_t*>(values), lanes);
}

template <class T>
Mask zerosIn(const T* values) {
    Mask zeros = 0;
    for (int lane = 0; lane < WarpSize; lane++)
        zeros |= Mask{values[lane] == 0} << lane;
    return zeros;
}

/// Adds lanes to a list that has one path for each place, with the earliest last.
void enqueue(Warp& warp, std::vector<Path>& paths, Path path) {
    if (path.lanes == 0)
        return;
    auto place = std::find_if(paths.begin(), paths.end(), [&](Path other) { return other.next <= path.next; });
    if (place != paths.end() && place->next == path.next) {
        place->lanes |= path.lanes;
        warp.rejoined = true;
    } else {
        paths.insert(place, path);
    }
}

}

Group::Group(const Launch& launched, const RegisterFile& invariants, uint64_t firstSerial)
    : launch(launched), kernel(launched.kernel), warps((launched.group.count() + WarpSize - 1) / WarpSize),
      localMemory(launched.group.count() * kernel.localBytes), races(launched, firstSerial) {
    // Without a barrier each warp ends before the next starts, so they can all use one file, which stays in the cache.
    for (size_t i = 0; i < (kernel.hasBarrier ? warps.size() : 1); i++)
        std::memcpy(files.emplace_back(kernel.registerFileBytes).at(0), invariants.at(0), kernel.invariantBytes);

    std::array<uint32_t, 3> thread{};
    for (size_t i = 0; i < warps.size(); i++) {
        warps[i].registers = &files[i % files.size()];
        warps[i].firstThread = int(i) * WarpSize;
        for (int lane = 0; lane < WarpSize; lane++) {
            for (int axis = 0; axis < 3; axis++)
                warps[i].threadIndex[axis][lane] = thread[axis];
            for (int axis = 0; axis < 3 && ++thread[axis] == launch.group.lengths[axis]; axis++)
                thread[axis] = 0;
        }
    }

    bool dynamic = launch.dynamicSharedBytes > 0;
    sharedMemory.resize(dynamic ? kernel.dynamicSharedStart + launch.dynamicSharedBytes : kernel.sharedBytes);
    size_t cells = launch.detectRaces ? sharedMemory.size() / kernel.sharedGrain + 1 : 0;
    sharedStamps.resize(2 * cells);
    sharedShadow = {sharedStamps.data(), sharedStamps.data() + cells, std::countr_zero(unsigned(kernel.sharedGrain)),
                    true};
}

void Group::run(uint64_t turn) {
    index = launch.groupAt(turn);
    patience = FullPatience;
    races.beginGroup(turn);
    std::fill(sharedMemory.begin(), sharedMemory.end(), std::byte{Poison});
    std::fill(localMemory.begin(), localMemory.end(), std::byte{Poison});
    std::array<uint32_t, 3> coordinates{};
    for (int axis = 0; axis < 3; axis++)
        coordinates[axis] = launch.grid.coordinate(index, axis);
    for (auto warp = warps.rbegin(); warp != warps.rend(); ++warp) {
        start(*warp, coordinates);
        runWarp(*warp);
    }
    while (passBarrier())
        for (auto warp = warps.rbegin(); warp != warps.rend(); ++warp)
            runWarp(*warp);
}

void Group::start(Warp& warp, const std::array<uint32_t, 3>& coordinates) const {
    for (const Register& input : kernel.warpInputs) {
        if (input.origin == Origin::ThreadIndex)
            std::copy_n(warp.threadIndex[input.value].begin(), WarpSize, warp.at<uint32_t>(input.place));
        else
            std::fill_n(warp.at<uint32_t>(input.place), WarpSize, coordinates[input.value]);
    }
    uint64_t threads = launch.group.count() - warp.firstThread;
    warp.live = threads >= WarpSize ? AllLanes : (Mask{1} << threads) - 1;
    warp.rejoined = false;
    warp.ready.assign(1, {0, warp.live});
}

/// Runs until every lane has exited or waits at a barrier. Those furthest behind go first, so that lanes meet again.
void Group::runWarp(Warp& warp) {
    while (!warp.ready.empty() || passCollective(warp)) {
        Path path = warp.ready.back();
        warp.ready.pop_back();
        follow(warp, path, warp.ready.empty() ? INT_MAX : warp.ready.back().next);
    }
}

/// Runs a path until it splits, waits, ends, or catches up with other lanes.
void Group::follow(Warp& warp, Path path, int meetingPoint) {
    const Instruction* code = kernel.code.data();
    std::byte* file = warp.at(0);
    int at = path.next;
    try {
        while (at < meetingPoint) {
            const Instruction& instruction = code[at];
            Mask lanes = path.lanes;
            if (instruction.guard != NoOperand)
                lanes &= instruction.guardNegated ? ~warp.where(instruction.guard) : warp.where(instruction.guard);

            if (instruction.action == Action::Compute && (instruction.temporary || lanes == warp.live)) [[likely]] {
                const auto& sources = instruction.sources;
                instruction.function(file + instruction.result, file + sources[0], file + sources[1],
                                     file + sources[2]);
            } else if (lanes == 0) {
                // The guard lets no lane through.
            } else if (instruction.action == Action::Branch && lanes == path.lanes) {
                countJump();
                at = instruction.target;
                continue;
            } else if (instruction.action < Action::Branch) {
                perform(instruction, warp, lanes);
            } else {
                enqueue(warp, warp.ready, {at + 1, path.lanes & ~lanes});
                divert(instruction, warp, {at, lanes});
                return;
            }
            at++;
        }
        enqueue(warp, warp.ready, {at, path.lanes});
    } catch (Error& error) {
        error.message += placeOf(code[at]);
        throw;
    }
}

/// Runs an instruction after which the lanes simply go on.
inline void Group::perform(const Instruction& instruction, Warp& warp, Mask lanes) {
    if (instruction.action == Action::Compute) {
        computeMasked(instruction, warp, lanes);
    } else if (instruction.action == Action::Fence) {
        patience -= SynchronisationEffort;
        races.fence(warp.firstThread, lanes);
    } else if (instruction.action == Action::ActiveMask) {
        for (int lane = 0; lane < WarpSize; lane++)
            if (contains(lanes, lane))
                warp.at<Mask>(instruction.result)[lane] = lanes;
    } else if (instruction.action == Action::CheckDivisor) {
        // CUDA does not mind, but the same kernel traps in an OpenCL driver that runs on a CPU.
        Operand divisor = instruction.sources[0];
        lanes &= instruction.size == 8 ? zerosIn(warp.at<uint64_t>(divisor)) : zerosIn(warp.at<uint32_t>(divisor));
        if (lanes != 0)
            throw Error{Hazard, "Division by zero: " + nameOf(warp.firstThread + std::countr_zero(lanes))};
    } else {
        access(instruction, warp, lanes);
    }
}

/// Runs an instruction at which lanes exit, wait, or branch away from the rest of their path.
void Group::divert(const Instruction& instruction, Warp& warp, Path path) {
    if (instruction.action == Action::Exit) {
        warp.live &= ~path.lanes;
    } else if (instruction.action != Action::Branch) {
        enqueue(warp, warp.waiting, path);
    } else if (instruction.uniform && !warp.rejoined) {
        int thread = warp.firstThread + std::countr_zero(path.lanes);
        throw Error{Hazard, "Divergent bra.uni: " + nameOf(thread) + " takes a branch that others of its warp do not"};
    } else {
        countJump();
        enqueue(warp, warp.ready, {instruction.target, path.lanes});
    }
}

void Group::reportHang() const {
    throw Error{LaunchTimeout, "Time-out: group " + std::to_string(index) + " seems to loop for ever"};
}

std::string Group::nameOf(int thread) const {
    return "thread " + std::to_string(thread) + " of group " + std::to_string(index);
}

std::string Group::placeOf(const Instruction& instruction) const {
    return ", in " + kernel.name + " at PTX line " + std::to_string(instruction.line);
}

}

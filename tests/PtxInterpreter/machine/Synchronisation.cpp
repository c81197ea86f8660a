// What happens where lanes wait for each other: a warp's shuffles, votes and barriers, and a group's barriers.
#include "machine/Error.h"
#include "machine/Group.h"
#include <bit>

namespace ptx {
namespace {

/// The lane that a shuffle reads. The control word holds a clamp and, from bit 8, a mask that splits the warp.
int sourceLane(Mode mode, int lane, int operand, uint32_t control) {
    int segment = (control >> 8) % WarpSize;
    int first = lane & segment;
    int limit = first | (control % WarpSize & ~segment);
    if (mode == Mode::Up)
        return lane - operand >= limit ? lane - operand : lane;
    int source = first | (operand & ~segment);
    if (mode != Mode::Index)
        source = mode == Mode::Down ? lane + operand : lane ^ operand;
    return source <= limit ? source : lane;
}

void shuffle(const Instruction& instruction, const Warp& warp, Mask lanes) {
    uint32_t values[WarpSize];
    for (int lane = 0; lane < WarpSize; lane++) {
        int operand = warp.at<uint32_t>(instruction.sources[1])[lane] % WarpSize;
        int source = sourceLane(instruction.mode, lane, operand, warp.at<uint32_t>(instruction.sources[2])[lane]);
        // What a lane that takes no part gives is undefined, so it is poison.
        values[lane] = contains(lanes, source) ? warp.at<uint32_t>(instruction.sources[0])[source] : ~uint32_t{0};
    }
    blend(warp.at<uint32_t>(instruction.result), values, lanes);
}

uint32_t tally(Mode mode, int ayes, int voters) {
    switch (mode) {
    case Mode::All:
        return ayes == voters;
    case Mode::Any:
        return ayes > 0;
    case Mode::Uniform:
        return ayes == 0 || ayes == voters;
    default:
        return ayes;
    }
}

void broadcast(const Instruction& instruction, const Warp& warp, Mask lanes, uint32_t value) {
    uint32_t values[WarpSize];
    std::fill_n(values, WarpSize, value);
    blend(warp.at<uint32_t>(instruction.result), values, lanes);
}

void vote(const Instruction& instruction, const Warp& warp, Mask lanes) {
    Mask ayes = warp.where(instruction.sources[0]) & lanes;
    uint32_t outcome = tally(instruction.mode, std::popcount(ayes), std::popcount(lanes));
    broadcast(instruction, warp, lanes, instruction.mode == Mode::Ballot ? ayes : outcome);
}

}

/// Lets through the members of one collective, if all of them that have not exited are there.
bool Group::passCollective(Warp& warp) {
    for (Path& path : warp.waiting) {
        const Instruction& instruction = kernel.code[path.next];
        if (instruction.action == Action::Barrier)
            continue;
        Mask members = warp.at<Mask>(instruction.sources[3])[std::countr_zero(path.lanes)] & warp.live;
        if (members == 0 || (members & ~path.lanes) != 0)
            continue;
        if (instruction.action == Action::Shuffle) {
            shuffle(instruction, warp, members);
        } else if (instruction.action == Action::Vote) {
            vote(instruction, warp, members);
        } else {
            patience -= SynchronisationEffort;
            races.warpBarrier(warp.firstThread, members | ~warp.live);
        }
        warp.ready.push_back({path.next + 1, members});
        path.lanes &= ~members;
        std::erase_if(warp.waiting, [](Path left) { return left.lanes == 0; });
        return true;
    }
    for (Path path : warp.waiting) {
        if (kernel.code[path.next].action == Action::Barrier)
            continue;
        std::string waiter = nameOf(warp.firstThread + std::countr_zero(path.lanes));
        throw Error{Hazard, "Divergent warp: " + waiter + " waits for lanes that wait elsewhere" +
                                placeOf(kernel.code[path.next])};
    }
    return false;
}

/// Lets the group through the barrier at which it waits. Returns false if all its threads have exited.
bool Group::passBarrier() {
    const Instruction* barrier = nullptr;
    int firstWaiter = 0;
    int ayes = 0;
    int voters = 0;
    for (const Warp& warp : warps) {
        for (Path path : warp.waiting) {
            const Instruction& reached = kernel.code[path.next];
            int thread = warp.firstThread + std::countr_zero(path.lanes);
            if (!barrier) {
                barrier = &reached;
                firstWaiter = thread;
            }
            if (barrier != &reached)
                throw Error{Hazard, "Divergent barrier: " + nameOf(thread) + " waits at PTX line " +
                                        std::to_string(reached.line) + " while " + nameOf(firstWaiter) +
                                        " waits at another barrier" + placeOf(*barrier)};
            voters += std::popcount(path.lanes);
            if (reached.mode != Mode::None)
                ayes += std::popcount(warp.where(reached.sources[0]) & path.lanes);
        }
    }
    if (!barrier)
        return false;
    patience -= SynchronisationEffort;
    races.barrier();
    for (Warp& warp : warps) {
        if (warp.waiting.empty())
            continue;
        if (barrier->mode != Mode::None)
            broadcast(*barrier, warp, warp.live, tally(barrier->mode, ayes, voters));
        warp.ready.push_back({warp.waiting[0].next + 1, warp.live});
        warp.waiting.clear();
    }
    return true;
}

}

#include "compiler/Passes.h"
#include <algorithm>

namespace ptx {
namespace {

bool isWrite(const Instruction& instruction) {
    return instruction.action == Action::Store || instruction.action == Action::Atomic;
}

bool mayTouch(const Instruction& instruction, Space space) {
    return instruction.space == space || instruction.space == Space::Generic;
}

/// An atomic maximum of floats is a plain load and then a loop of compare-and-swap, which corrects a stale value.
void markPollingLoads(Kernel& kernel) {
    for (const Instruction& swap : kernel.code) {
        if (swap.action != Action::Atomic || swap.sources[2] == NoOperand)
            continue;
        for (Instruction& load : kernel.code) {
            bool sameAddress = load.sources[0] == swap.sources[0] && load.offset == swap.offset;
            if (load.action == Action::Load && sameAddress)
                load.polls = true;
        }
    }
}

void summariseAccesses(Kernel& kernel) {
    for (const Instruction& instruction : kernel.code) {
        bool global = mayTouch(instruction, Space::Global);
        if (isWrite(instruction) && global)
            kernel.globalGrain = std::min<int>(kernel.globalGrain, instruction.size);
        if (isWrite(instruction) && mayTouch(instruction, Space::Shared))
            kernel.sharedGrain = std::min<int>(kernel.sharedGrain, instruction.size);
        bool atomic = instruction.action == Action::Atomic || instruction.polls;
        kernel.hasBarrier |= instruction.action == Action::Barrier;
        kernel.hasGlobalAtomics |= atomic && global;
        kernel.mayWaitForGroups |= atomic && global && instruction.result != NoOperand;
    }
}

/// Follows addresses back through 64-bit arithmetic. A pointer that is itself stored counts, as it may come back.
std::vector<bool> findWrittenPointers(const Kernel& kernel) {
    std::vector<bool> reaches(kernel.registers.size());
    for (bool grew = true; grew;) {
        grew = false;
        auto mark = [&](Operand input) {
            if (kernel.registers[input].wide && !reaches[input]) {
                reaches[input] = true;
                grew = true;
            }
        };
        for (auto step = kernel.code.rbegin(); step != kernel.code.rend(); ++step)
            if (isWrite(*step) || (step->action == Action::Compute && reaches[step->result]))
                forEachInput(*step, mark);
    }
    return reaches;
}

}

void layOut(Kernel& kernel) {
    markPollingLoads(kernel);
    summariseAccesses(kernel);
    std::vector<bool> writtenPointer = findWrittenPointers(kernel);
    std::vector<bool> varies(kernel.registers.size());
    for (size_t i = 0; i < varies.size(); i++)
        varies[i] =
            kernel.registers[i].origin == Origin::ThreadIndex || kernel.registers[i].origin == Origin::GroupIndex;
    for (const Instruction& instruction : kernel.code)
        varies[instruction.result] = true;

    // Offset 0 stands for no operand, so the first register follows a blank one.
    kernel.registerFileBytes = registerBytes(true);
    auto place = [&](Operand number) {
        Register& placed = kernel.registers[number];
        if (number == NoOperand || placed.place != NoOperand)
            return placed.place;
        placed.place = kernel.registerFileBytes;
        kernel.registerFileBytes += registerBytes(placed.wide);
        if (placed.origin != Origin::Code)
            (varies[number] ? kernel.warpInputs : kernel.launchInputs).push_back(placed);
        if (writtenPointer[number] && !varies[number])
            kernel.writtenPointers.push_back(placed.place);
        return placed.place;
    };
    for (const Instruction& instruction : kernel.code)
        forEachInput(instruction, [&](Operand input) {
            if (!varies[input])
                place(input);
        });
    kernel.invariantBytes = kernel.registerFileBytes;
    for (std::vector<Instruction>* instructions : {&kernel.code, &kernel.prologue}) {
        for (Instruction& instruction : *instructions) {
            forEachInput(instruction, [&](Operand& input) { input = place(input); });
            instruction.result = place(instruction.result);
        }
    }

    // The next thread's local memory and the dynamic shared memory may start with a vector of 16 bytes.
    kernel.localBytes = (kernel.localBytes + 15) / 16 * 16;
    kernel.dynamicSharedStart = (kernel.sharedBytes + 15) / 16 * 16;
}

}

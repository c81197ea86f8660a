#include "compiler/Passes.h"
#include "instructions/Operations.h"
#include <algorithm>
#include <map>

namespace ptx {
namespace {

/// Numbers each instruction's block. Lanes part and meet only between blocks, so one also starts where lanes wait.
std::vector<int> numberBlocks(const std::vector<Instruction>& code) {
    std::vector<int> block(code.size() + 1);
    for (size_t i = 0; i < code.size(); i++) {
        if (code[i].action == Action::Branch)
            block[code[i].target] = 1;
        if (code[i].action == Action::Branch || code[i].action == Action::Exit)
            block[i + 1] = 1;
        if (code[i].action >= Action::Barrier)
            block[i] = 1;
    }
    for (size_t i = 1; i < block.size(); i++)
        block[i] += block[i - 1];
    return block;
}

void removeInstructions(std::vector<Instruction>& code, const std::vector<bool>& removed) {
    std::vector<Instruction> kept;
    std::vector<int> newIndex;
    for (size_t i = 0; i < code.size(); i++) {
        newIndex.push_back(int(kept.size()));
        if (!removed[i])
            kept.push_back(code[i]);
    }
    for (Instruction& instruction : kept)
        instruction.target = newIndex[instruction.target];
    code = kept;
}

/// ptxas fuses a mul and an add or sub that name no rounding, so a GPU rounds once where the PTX says twice.
void fuseProducts(Kernel& kernel, const char* type) {
    LaneFunction add = findArithmetic("add", type).function;
    LaneFunction subtract = findArithmetic("sub", type).function;
    LaneFunction multiply = findArithmetic("mul", type).function;
    std::vector<int> block = numberBlocks(kernel.code);
    std::vector<int> lastWrite(kernel.registers.size(), -1);
    auto isProductAtHand = [&](int made, int used) {
        if (made < 0 || block[made] != block[used])
            return false;
        const Instruction& product = kernel.code[made];
        bool factorsIntact = lastWrite[product.sources[0]] < made && lastWrite[product.sources[1]] < made;
        return product.function == multiply && product.fusible && product.guard == NoOperand && factorsIntact;
    };
    for (int i = 0; i < int(kernel.code.size()); i++) {
        Instruction& sum = kernel.code[i];
        for (int side = 0; side < 2 && sum.fusible && (sum.function == add || sum.function == subtract); side++) {
            int made = lastWrite[sum.sources[side]];
            if (!isProductAtHand(made, i))
                continue;
            const char* difference = side == 0 ? "product minus" : "minus product";
            sum.function = findArithmetic(sum.function == add ? "fma.rn" : difference, type).function;
            sum.sources = {kernel.code[made].sources[0], kernel.code[made].sources[1], sum.sources[1 - side]};
        }
        lastWrite[sum.result] = i;
    }
}

/// ILGPU's kernels begin by loading every parameter, which would be most of the work of a short one.
void hoistInvariants(Kernel& kernel) {
    std::vector<int> block = numberBlocks(kernel.code);
    std::vector<int> writes(kernel.registers.size());
    for (const Instruction& instruction : kernel.code)
        writes[instruction.result]++;
    std::vector<bool> invariant;
    for (const Register& known : kernel.registers)
        invariant.push_back(known.origin <= Origin::DynamicSharedSize);

    std::vector<bool> hoisted(kernel.code.size());
    // Registers that are written more than once, and the invariant that each holds for now.
    std::map<Operand, Operand> copies;
    for (size_t i = 0; i < kernel.code.size(); i++) {
        Instruction& instruction = kernel.code[i];
        if (i > 0 && block[i] != block[i - 1])
            copies.clear();
        bool movable = instruction.action == Action::Compute && instruction.guard == NoOperand;
        forEachInput(instruction, [&](Operand& input) {
            if (copies.contains(input))
                input = copies[input];
            movable = movable && invariant[input];
        });
        copies.erase(instruction.result);
        if (!movable)
            continue;
        kernel.prologue.push_back(instruction);
        if (writes[instruction.result] == 1) {
            invariant[instruction.result] = true;
            hoisted[i] = true;
            continue;
        }
        auto fresh = Operand(kernel.registers.size());
        kernel.registers.push_back({.wide = instruction.wideResult});
        invariant.push_back(true);
        kernel.prologue.back().result = fresh;
        copies[instruction.result] = fresh;
        instruction.function = findArithmetic("mov", instruction.wideResult ? "b64" : "b32").function;
        instruction.sources = {fresh};
    }
    removeInstructions(kernel.code, hoisted);
}

/// Tells for each register whether some block reads a value that it did not write itself.
std::vector<bool> findCrossingRegisters(const Kernel& kernel, const std::vector<int>& block) {
    std::vector<bool> crosses(kernel.registers.size());
    std::vector<int> writtenIn(kernel.registers.size(), -1);
    for (size_t i = 0; i < kernel.code.size(); i++) {
        const Instruction& instruction = kernel.code[i];
        forEachInput(instruction, [&](Operand input) {
            if (writtenIn[input] != block[i])
                crosses[input] = true;
        });
        if (instruction.guard == NoOperand)
            writtenIn[instruction.result] = block[i];
    }
    return crosses;
}

/// Also marks the results that do not outlive their block. Loads stay, because even an unused one can fault.
void removeDeadCode(Kernel& kernel) {
    std::vector<int> block = numberBlocks(kernel.code);
    std::vector<bool> crosses = findCrossingRegisters(kernel, block);
    std::vector<bool> dead(kernel.code.size());
    std::map<Operand, bool> needed;
    for (int i = int(kernel.code.size()) - 1; i >= 0; i--) {
        Instruction& instruction = kernel.code[i];
        if (block[i] != block[i + 1])
            needed.clear();
        Operand result = instruction.result;
        bool used = needed.contains(result) ? needed[result] : bool(crosses[result]);
        bool fallsThrough = instruction.action == Action::Branch && instruction.target == i + 1;
        dead[i] = fallsThrough || (instruction.action == Action::Compute && !used);
        if (dead[i])
            continue;
        if (instruction.guard == NoOperand) {
            instruction.temporary = !crosses[result];
            needed[result] = false;
        }
        forEachInput(instruction, [&](Operand input) { needed[input] = true; });
    }
    removeInstructions(kernel.code, dead);
}

}

void optimize(Kernel& kernel) {
    fuseProducts(kernel, "f32");
    fuseProducts(kernel, "f64");
    hoistInvariants(kernel);
    // The first pass removes jumps to the next instruction, which gives the second longer blocks.
    removeDeadCode(kernel);
    removeDeadCode(kernel);
}

}

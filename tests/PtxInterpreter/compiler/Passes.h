#pragma once
#include "compiler/Kernel.h"

namespace ptx {

/// Fuses products into sums as ptxas does, moves what a launch need compute only once, and drops what is not used.
void optimize(Kernel& kernel);

/// Finds what a launch must know about the kernel's memory accesses, and gives each register its place.
void layOut(Kernel& kernel);

/// Calls the visitor on each operand that the instruction reads.
template <class AnyInstruction, class Visitor>
void forEachInput(AnyInstruction& instruction, Visitor visit) {
    if (instruction.guard != NoOperand)
        visit(instruction.guard);
    for (auto& source : instruction.sources)
        if (source != NoOperand)
            visit(source);
}

}

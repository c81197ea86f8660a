#pragma once
#include "compiler/Scope.h"
#include "instructions/Operations.h"

namespace ptx {

/// Turns the statements of one function into instructions at the end of a kernel's code.
class Decoder {
public:
    Decoder(const ModuleSyntax& source, const Scope& variables, Kernel& output, int callDepth)
        : syntax(source), moduleScope(variables), kernel(output), scope(output, &variables), depth(callDepth) {}

    void decodeEntry(const Function& entry);

private:
    const ModuleSyntax& syntax;
    const Scope& moduleScope;
    Kernel& kernel;
    Scope scope;
    int depth;
    std::map<std::string, int> labels;
    std::string lastLabel;
    std::map<std::string, Words> branchTables;
    std::vector<std::pair<size_t, std::string>> branches;

    // The statement in hand: its opcode split at the dots, its operands, and its line and guard.
    Words opcode;
    Words operands;
    Instruction blank;

    void decodeBody(const Function& function);
    void decodeStatement(const Statement& statement);
    void decodeInstruction();

    /// Removes a modifier from the opcode, and tells whether it was there.
    bool take(const char* modifier);
    std::string takeType();
    Space takeSpace();
    Mode takeMode();
    [[noreturn]] static void unknown() { reject("Unknown instruction"); }
    void requireNoModifiers() const;

    Instruction& emit(Action action);
    void emit(const Operation& operation, Operand result, std::array<Operand, 4> sources);
    void emitOnOperands(const Operation& operation, Operand result);
    Instruction& emitBranch(const std::string& label);
    Instruction& emitAccess(Action action, Space space, const std::string& address, int size);
    Operand predicate(const std::string& name);

    void decodeArithmetic();
    void decodeConversion();
    void decodeAddressConversion();
    void decodeTransfer();
    void decodeAtomic();
    void decodeIndexedBranch();
    void decodeCall();
    void decodeBarrier();
    void decodeWarpCollective();
};

}

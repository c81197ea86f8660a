#include "compiler/Decoder.h"
#include "compiler/Passes.h"
#include "machine/Error.h"
#include <algorithm>
#include <stdexcept>

namespace ptx {
namespace {

/// A label that no PTX can spell, where an inlined function's ret goes.
const char* const EndOfFunction = "end of function";
constexpr int MaxCallDepth = 64;
constexpr int MaxParameterBytes = 4096;

/// Runs the step, and adds the statement to any complaint that does not name one yet.
template <class Step>
void blame(const Statement& statement, Step step) {
    auto place = [&] { return " at PTX line " + std::to_string(statement.line) + ": " + join(statement.words, ' '); };
    try {
        step();
    } catch (const Error& error) {
        reject(error.message.find(" at PTX line ") == std::string::npos ? error.message + place() : error.message);
    } catch (const std::logic_error&) {
        reject("Missing or malformed operand" + place());
    }
}

}

std::vector<Kernel> compile(const std::string& text) {
    ModuleSyntax syntax = parse(text);
    std::vector<Kernel> kernels;
    for (const auto& [name, function] : syntax.functions) {
        if (!function.isEntry)
            continue;
        Kernel& kernel = kernels.emplace_back();
        kernel.name = name;
        kernel.maxThreads = std::min(kernel.maxThreads, function.maxThreads);
        Scope variables(kernel, nullptr);
        for (const Statement& variable : syntax.variables)
            blame(variable, [&] { variables.declare(variable.words); });
        Decoder(syntax, variables, kernel, 0).decodeEntry(function);
        if (kernel.parameterBytes > MaxParameterBytes || kernel.sharedBytes > MaxSharedBytes)
            reject("The kernel " + name + " declares more parameters or shared memory than a device has");
        optimize(kernel);
        layOut(kernel);
    }
    return kernels;
}

void Decoder::decodeEntry(const Function& entry) {
    for (const Statement& parameter : entry.parameters)
        blame(parameter, [&] { scope.declareKernelParameter(parameter.words); });
    decodeBody(entry);
    blank = {};
    emit(Action::Exit);
}

void Decoder::decodeBody(const Function& function) {
    for (const Statement& statement : function.body)
        blame(statement, [&] { decodeStatement(statement); });
    labels[EndOfFunction] = int(kernel.code.size());
    for (const auto& [index, label] : branches) {
        if (!labels.contains(label))
            reject("Unknown label " + label);
        kernel.code[index].target = labels[label];
    }
}

void Decoder::decodeStatement(const Statement& statement) {
    const Words& words = statement.words;
    if (words[0].ends_with(':')) {
        lastLabel = words[0].substr(0, words[0].size() - 1);
        labels[lastLabel] = int(kernel.code.size());
    } else if (words[0] == ".branchtargets") {
        branchTables[lastLabel] = Words(words.begin() + 1, words.end());
    } else if (words[0][0] == '.') {
        scope.declare(words);
    } else {
        blank = {.line = statement.line};
        bool guarded = words[0][0] == '@';
        if (guarded) {
            blank.guardNegated = words[0][1] == '!';
            blank.guard = scope.operand(words[0].substr(blank.guardNegated ? 2 : 1), false);
        }
        opcode = split(words.at(guarded), '.');
        operands.assign(words.begin() + guarded + 1, words.end());
        decodeInstruction();
    }
}

void Decoder::decodeInstruction() {
    std::string name = opcode[0];
    if (name == "ld" || name == "st") {
        decodeTransfer();
    } else if (name == "atom" || name == "red") {
        decodeAtomic();
    } else if (name == "cvt") {
        decodeConversion();
    } else if (name == "cvta") {
        decodeAddressConversion();
    } else if (name == "bra") {
        emitBranch(operands.at(0)).uniform = take("uni");
    } else if (name == "brx") {
        decodeIndexedBranch();
    } else if (name == "call") {
        decodeCall();
    } else if (name == "ret" && depth > 0) {
        emitBranch(EndOfFunction);
    } else if (name == "ret" || name == "exit") {
        emit(Action::Exit);
    } else if (name == "bar" || name == "barrier") {
        decodeBarrier();
    } else if (name == "shfl" || name == "vote") {
        decodeWarpCollective();
    } else if (name == "activemask") {
        emit(Action::ActiveMask).result = scope.destination(operands.at(0), false);
    } else if (name == "membar" || name == "fence") {
        // A fence within a group orders nothing that the race detector relies on.
        if (!take("cta"))
            emit(Action::Fence);
    } else {
        decodeArithmetic();
    }
}

bool Decoder::take(const char* modifier) {
    auto found = std::find(opcode.begin() + 1, opcode.end(), modifier);
    if (found == opcode.end())
        return false;
    opcode.erase(found);
    return true;
}

std::string Decoder::takeType() {
    if (opcode.size() < 2)
        unknown();
    std::string type = opcode.back();
    opcode.pop_back();
    return type;
}

void Decoder::requireNoModifiers() const {
    if (opcode.size() != 1)
        unknown();
}

Instruction& Decoder::emit(Action action) {
    Instruction& instruction = kernel.code.emplace_back(blank);
    instruction.action = action;
    return instruction;
}

void Decoder::emit(const Operation& operation, Operand result, std::array<Operand, 4> sources) {
    if (!operation.function)
        unknown();
    Instruction& instruction = emit(Action::Compute);
    instruction.function = operation.function;
    instruction.wideResult = operation.wideResult;
    instruction.result = result;
    instruction.sources = sources;
}

Instruction& Decoder::emitBranch(const std::string& label) {
    branches.emplace_back(kernel.code.size(), label);
    return emit(Action::Branch);
}

Operand Decoder::predicate(const std::string& name) {
    if (name[0] != '!')
        return scope.operand(name, false);
    Operand negated = scope.temporary(false);
    emit(findArithmetic("not", "pred"), negated, {scope.operand(name.substr(1), false)});
    return negated;
}

/// A jump table becomes a chain of comparisons.
void Decoder::decodeIndexedBranch() {
    if (blank.guard != NoOperand)
        unknown();
    Operand index = scope.operand(operands.at(0), false);
    uint64_t position = 0;
    for (const std::string& label : branchTables.at(operands.at(1))) {
        Operand chosen = scope.temporary(false);
        emit(findArithmetic("setp.eq", "u32"), chosen, {index, scope.constant(position++, false)});
        emitBranch(label).guard = chosen;
    }
}

/// Inlines "call [(result),] name [, (arguments)]".
void Decoder::decodeCall() {
    if (blank.guard != NoOperand || depth == MaxCallDepth)
        reject("A guarded or recursive call cannot be interpreted");
    std::erase(operands, "(");
    std::erase(operands, ")");
    size_t nameAt = syntax.functions.contains(operands.at(0)) ? 0 : 1;
    if (nameAt >= operands.size() || !syntax.functions.contains(operands[nameAt]))
        reject("Unknown function");
    const Function& function = syntax.functions.at(operands[nameAt]);
    Decoder callee(syntax, moduleScope, kernel, depth + 1);
    if (nameAt == 1)
        callee.scope.bind(function.results.at(0).words, scope, operands[0]);
    for (size_t i = 0; i < function.parameters.size(); i++)
        callee.scope.bind(function.parameters[i].words, scope, operands.at(nameAt + 1 + i));
    callee.decodeBody(function);
}

}

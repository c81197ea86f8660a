// The decoder's half for instructions that compute, touch memory or synchronise. Decoder.cpp has control flow.
#include "compiler/Decoder.h"

namespace ptx {
namespace {

std::pair<std::string, int> splitAddress(const std::string& address) {
    Words parts = split(address, '+');
    return {parts[0], parts.size() > 1 ? std::stoi(parts[1]) : 0};
}

Operation moveOf(bool wide) {
    return findArithmetic("mov", wide ? "b64" : "b32");
}

}

Space Decoder::takeSpace() {
    if (take("global"))
        return Space::Global;
    if (take("shared"))
        return Space::Shared;
    return take("local") ? Space::Local : Space::Generic;
}

Mode Decoder::takeMode() {
    static const std::pair<const char*, Mode> Modes[] = {
        {"up", Mode::Up},       {"down", Mode::Down},     {"bfly", Mode::Butterfly}, {"idx", Mode::Index},
        {"all", Mode::All},     {"and", Mode::All},       {"any", Mode::Any},        {"or", Mode::Any},
        {"uni", Mode::Uniform}, {"ballot", Mode::Ballot}, {"popc", Mode::Count}};
    for (auto [name, mode] : Modes)
        if (take(name))
            return mode;
    unknown();
}

void Decoder::emitOnOperands(const Operation& operation, Operand result) {
    if (operands.size() != size_t(operation.arity) + 1)
        reject("Wrong number of operands");
    std::array<Operand, 4> sources{};
    for (int i = 0; i < operation.arity; i++)
        sources[i] = scope.operand(operands[i + 1], operation.wideSources[i]);
    emit(operation, result, sources);
}

void Decoder::decodeArithmetic() {
    std::string type = takeType();
    // As in "setp.ge.or.s32 p, a, b, q", a comparison may be combined with another predicate.
    std::string combination = opcode[0] == "setp" && opcode.size() == 3 ? takeType() : "";
    Operation operation = findArithmetic(join(opcode, '.'), type);
    if (!operation.function)
        unknown();
    if ((opcode[0] == "div" || opcode[0] == "rem") && type[0] != 'f') {
        Operand divisor = scope.operand(operands.at(2), operation.wideResult);
        Instruction& check = emit(Action::CheckDivisor);
        check.sources[0] = divisor;
        check.size = operation.wideResult ? 8 : 4;
    }
    Operand result = scope.destination(operands.at(0), operation.wideResult);
    if (combination.empty()) {
        emitOnOperands(operation, result);
        kernel.code.back().fusible = opcode.size() == 1;
        return;
    }
    Operand other = predicate(operands.at(3));
    Operand compared = scope.temporary(false);
    operands.pop_back();
    emitOnOperands(operation, compared);
    emit(findArithmetic(combination, "pred"), result, {compared, other});
}

void Decoder::decodeConversion() {
    std::string from = takeType();
    std::string to = takeType();
    std::string rounding = opcode.size() > 1 ? takeType() : "";
    requireNoModifiers();
    Operand result = scope.destination(operands.at(0), sizeOfType(to) == 8);
    Operand source = scope.operand(operands.at(1), sizeOfType(from) == 8);

    // Rounding to a whole number is a step of its own, after which truncation is exact.
    if (rounding.ends_with('i') && (rounding != "rzi" || to == from)) {
        Operand whole = to == from ? result : scope.temporary(sizeOfType(from) == 8);
        emit(findArithmetic("round " + rounding, from), whole, {source});
        if (to == from)
            return;
        source = whole;
        rounding = "rzi";
    }
    emit(findConversion(rounding, to, from), result, {source});
}

void Decoder::decodeAddressConversion() {
    Operation operation = findArithmetic(take("to") ? "sub" : "add", takeType());
    Space space = takeSpace();
    requireNoModifiers();
    uint64_t window = 0;
    if (space == Space::Shared || space == Space::Local)
        window = space == Space::Shared ? SharedWindow : LocalWindow;
    Operand result = scope.destination(operands.at(0), true);
    emit(operation, result, {scope.operand(operands.at(1), true), scope.constant(window, true)});
}

Instruction& Decoder::emitAccess(Action action, Space space, const std::string& address, int size) {
    auto [base, offset] = splitAddress(address);
    Instruction& access = emit(action);
    access.space = space;
    access.sources[0] = scope.operand(base, true);
    access.offset = offset;
    access.size = size;
    access.alignment = size;
    access.wideResult = size == 8;
    return access;
}

/// A vector load or store becomes one for each element, and the first checks the alignment of the whole.
void Decoder::decodeTransfer() {
    bool isLoad = opcode[0] == "ld";
    std::string type = takeType();
    int size = sizeOfType(type);
    bool wide = size == 8;
    int count = take("v2") ? 2 : 1;
    count = take("v4") ? 4 : count;
    bool isParameter = take("param");
    bool isVolatile = take("volatile");
    Space space = takeSpace();
    take("nc");
    requireNoModifiers();

    std::string address = operands.at(isLoad ? count : 0);
    auto [base, offset] = splitAddress(address);
    for (int i = 0; i < count; i++) {
        Operand value = isLoad ? scope.destination(operands[i], wide) : scope.operand(operands.at(i + 1), wide);
        if (isParameter) {
            Operand slot = scope.parameter(base, offset + i * size, size);
            emit(moveOf(wide), isLoad ? value : slot, {isLoad ? slot : value});
        } else {
            Instruction& access = emitAccess(isLoad ? Action::Load : Action::Store, space, address, size);
            (isLoad ? access.result : access.sources[1]) = value;
            access.offset += i * size;
            access.alignment = i == 0 ? count * size : size;
            access.polls = isLoad && isVolatile;
            if (i + 1 < count && access.result == access.sources[0])
                reject("A vector load into its own address cannot be interpreted");
        }
        if (isLoad && type[0] == 's' && size < 4)
            emit(findConversion("", "s32", type), value, {value});
    }
}

void Decoder::decodeAtomic() {
    bool returns = opcode[0] == "atom";
    std::string type = takeType();
    Space space = takeSpace();
    for (const char* ordering : {"relaxed", "cta", "gpu", "sys"})
        take(ordering);
    Operation operation = findAtomic(takeType(), type);
    requireNoModifiers();
    if (!operation.function || sizeOfType(type) < 4)
        unknown();
    Instruction& atomic = emitAccess(Action::Atomic, space, operands.at(returns), sizeOfType(type));
    atomic.function = operation.function;
    if (returns)
        atomic.result = scope.destination(operands[0], operation.wideResult);
    for (int i = 1; i < operation.arity; i++)
        atomic.sources[i] = scope.operand(operands.at(returns + i), operation.wideResult);
}

void Decoder::decodeBarrier() {
    take("cta");
    take("aligned");
    if (take("warp")) {
        emit(Action::WarpBarrier).sources[3] = scope.operand(operands.at(0), false);
    } else if (take("red") && operands.size() == 3) {
        Operand vote = predicate(operands[2]);
        takeType();
        Instruction& barrier = emit(Action::Barrier);
        barrier.mode = takeMode();
        barrier.result = scope.destination(operands[0], false);
        barrier.sources[0] = vote;
    } else if (take("sync") && operands.size() == 1) {
        emit(Action::Barrier);
    } else {
        unknown();
    }
}

void Decoder::decodeWarpCollective() {
    bool isShuffle = opcode[0] == "shfl";
    takeType();
    Mode mode = takeMode();
    if (!take("sync") || operands.size() != (isShuffle ? 5 : 3))
        unknown();
    requireNoModifiers();
    std::array<Operand, 4> sources{predicate(operands[1])};
    for (int i = 1; isShuffle && i < 3; i++)
        sources[i] = scope.operand(operands[i + 1], false);
    sources[3] = scope.operand(operands.back(), false);
    Instruction& collective = emit(isShuffle ? Action::Shuffle : Action::Vote);
    collective.mode = mode;
    collective.result = scope.destination(operands[0], false);
    collective.sources = sources;
}

}

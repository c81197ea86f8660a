#pragma once
#include "instructions/Lanes.h"
#include <string>
#include <vector>

namespace ptx {

constexpr int MaxSharedBytes = 48 * 1024;

/// Lanes wait for each other at Barrier and at everything after it.
enum class Action : uint8_t {
    Compute,
    Load,
    Store,
    Atomic,
    Fence,
    ActiveMask,
    /// Not PTX: it comes before each division of integers, and looks for a divisor of zero.
    CheckDivisor,
    Branch,
    Exit,
    Barrier,
    WarpBarrier,
    Shuffle,
    Vote
};

/// Which shuffle, vote or reducing barrier an instruction is.
enum class Mode : uint8_t { None, Up, Down, Butterfly, Index, All, Any, Uniform, Ballot, Count };

enum class Space : uint8_t { Generic, Global, Shared, Local };

/// A generic address has one of these bits. None is a host address, so the host faults if it follows a device pointer.
constexpr uint64_t GlobalWindow = uint64_t{1} << 62;
constexpr uint64_t SharedWindow = uint64_t{1} << 61;
constexpr uint64_t LocalWindow = uint64_t{1} << 60;

/// A register: its number while a kernel is compiled, and then its offset in a warp's register file.
using Operand = int;
constexpr Operand NoOperand = 0;

struct Instruction {
    Action action = Action::Compute;
    Mode mode = Mode::None;
    Space space = Space::Generic;
    bool guardNegated = false;
    bool wideResult = false;
    /// No inactive lane will read the result, so it can be written without a mask.
    bool temporary = false;
    /// It names no rounding, so it may become part of a fused multiply-add.
    bool fusible = false;
    /// A branch that claims that all active lanes go the same way.
    bool uniform = false;
    /// A load that is meant to see other threads' atomics: it is volatile, or starts a compare-and-swap loop.
    bool polls = false;
    uint8_t size = 0;
    uint8_t alignment = 0;
    Operand guard = NoOperand;
    Operand result = NoOperand;
    /// An access has its address first, and a warp's collective has its member mask last.
    std::array<Operand, 4> sources{};
    LaneFunction function = nullptr;
    /// What an access adds to its address.
    int offset = 0;
    /// The index of the instruction that a branch goes to.
    int target = 0;
    int line = 0;
};

/// Where a register's value comes from. Those up to DynamicSharedSize are the same throughout a launch.
enum class Origin {
    Constant,
    Parameter,
    GroupSize,
    GridSize,
    LaneIndex,
    DynamicSharedStart,
    DynamicSharedSize,
    ThreadIndex,
    GroupIndex,
    Code
};

struct Register {
    Origin origin = Origin::Code;
    bool wide = false;
    /// A constant's bits, a parameter's offset among the arguments, or an index's axis.
    uint64_t value = 0;
    /// A parameter's size in bytes.
    int size = 0;
    Operand place = NoOperand;
};

struct Parameter {
    int offset = 0;
    int size = 0;
};

/// An entry point with its calls inlined, ready to run.
struct Kernel {
    std::string name;
    std::vector<Instruction> code;
    /// Computations that give the same result in every warp. They run once for a launch.
    std::vector<Instruction> prologue;
    std::vector<Register> registers{Register()};
    std::vector<Parameter> parameters;
    int parameterBytes = 0;

    int sharedBytes = 0;
    int dynamicSharedStart = 0;
    int localBytes = 0;
    int maxThreads = 1024;

    int registerFileBytes = 0;
    /// The start of the register file, which holds what the code needs from the prologue.
    int invariantBytes = 0;
    std::vector<Register> launchInputs;
    std::vector<Register> warpInputs;

    /// The prologue's registers that can end up in the address of a write. They tell which buffers may be written.
    std::vector<Operand> writtenPointers;
    /// The narrowest writes, in bytes. Races need no finer tracking than that.
    int globalGrain = 8;
    int sharedGrain = 8;
    bool hasBarrier = false;
    bool hasGlobalAtomics = false;
    /// It reads what other groups write atomically, so a group may wait for those before it.
    bool mayWaitForGroups = false;
};

/// Compiles each entry point of a module. Throws an Error that names the line if there is one that it cannot run.
std::vector<Kernel> compile(const std::string& text);

}

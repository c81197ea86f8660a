#pragma once
#include "instructions/Lanes.h"
#include <string_view>

// What each instruction computes. Every look-up gives an operation with no function if it knows no such instruction.
namespace ptx {

/// The name is the opcode without its type, such as "mul.lo" or "setp.ltu", and the type is such as "s32".
Operation findArithmetic(std::string_view name, std::string_view type);

/// The rounding is empty or one of rn, rz, rm, rp, and rzi from a float to an integer.
Operation findConversion(std::string_view rounding, std::string_view to, std::string_view from);

/// The new value in memory, from the old one and the operands of atom or red.
Operation findAtomic(std::string_view name, std::string_view type);

}

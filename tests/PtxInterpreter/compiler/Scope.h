#pragma once
#include "compiler/Kernel.h"
#include "compiler/Syntax.h"

namespace ptx {

/// The size in bytes of a type such as "f32".
int sizeOfType(const std::string& type);

/// What the names in one function mean. Each inlined call has a scope of its own.
class Scope {
public:
    Scope(Kernel& owner, const Scope* moduleScope) : kernel(owner), outer(moduleScope) {}

    /// Takes in a .reg, .shared, .local or .param statement of a module or a body.
    void declare(const Words& declaration);
    void declareKernelParameter(const Words& declaration);
    /// Makes a function's parameter or result another name for the caller's variable.
    void bind(const Words& declaration, const Scope& caller, const std::string& argument);

    /// A register, a special register, a literal or a variable's address.
    Operand operand(const std::string& name, bool wide);
    Operand destination(const std::string& name, bool wide);
    Operand constant(uint64_t bits, bool wide);
    Operand temporary(bool wide) { return add({.wide = wide}); }
    /// The register that stands for some bytes of a .param variable.
    Operand parameter(const std::string& name, int offset, int size);

private:
    Kernel& kernel;
    const Scope* outer;
    /// Whether each declared register is wide. One entry, such as "%r<", stands for a numbered family.
    std::map<std::string, bool> declared;
    std::map<std::string, Operand> registers;
    std::map<std::string, int> addresses;
    std::map<std::string, Parameter> kernelParameters;
    /// The first register of each variable that a call passes. It has a narrow and a wide one for each offset.
    std::map<std::string, Parameter> callVariables;

    Operand add(const Register& added);
    Register describe(const std::string& name) const;
};

}

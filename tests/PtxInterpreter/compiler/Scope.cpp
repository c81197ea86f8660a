#include "compiler/Scope.h"
#include <algorithm>

namespace ptx {
namespace {

struct Variable {
    std::string name;
    int size = 0;
    int alignment = 0;
};

/// Reads ".space [.align N] .type name [count]". An array with no count has size 0.
Variable readVariable(const Words& words) {
    bool aligned = words.at(1) == ".align";
    size_t type = aligned ? 3 : 1;
    int element = sizeOfType(words.at(type).substr(1));
    bool unsized = aligned && element == 1 && words[0] == ".shared";
    int count = words.size() > type + 2 ? std::stoi(words[type + 2]) : int(!unsized);
    return {words.at(type + 1), element * count, std::max(1, aligned ? std::stoi(words[2]) : element)};
}

int reserve(int& used, const Variable& variable) {
    int offset = (used + variable.alignment - 1) / variable.alignment * variable.alignment;
    used = offset + variable.size;
    return offset;
}

uint64_t readLiteral(const std::string& text) {
    bool isFloat = text.starts_with("0f") || text.starts_with("0d");
    std::string digits = isFloat ? text.substr(2) : text;
    char* end = nullptr;
    uint64_t bits = std::strtoull(digits.c_str(), &end, isFloat ? 16 : 0);
    if (digits.empty() || (*end != 0 && *end != 'U'))
        reject("Unknown operand " + text);
    return bits;
}

}

int sizeOfType(const std::string& type) {
    if (type == "pred")
        return 1;
    if (type.find_first_of("bsuf") == 0)
        for (int size : {1, 2, 4, 8})
            if (type.substr(1) == std::to_string(8 * size))
                return size;
    reject("Unknown type " + type);
}

void Scope::declare(const Words& declaration) {
    const std::string& space = declaration[0];
    if (space == ".reg") {
        for (size_t i = 2; i < declaration.size(); i++) {
            size_t bracket = declaration[i].find('<');
            std::string name = bracket == std::string::npos ? declaration[i] : declaration[i].substr(0, bracket + 1);
            declared[name] = sizeOfType(declaration[1].substr(1)) == 8;
        }
        return;
    }
    if (space != ".shared" && space != ".local" && space != ".param")
        reject("Unknown directive " + space);
    Variable variable = readVariable(declaration);
    if (space == ".param") {
        callVariables[variable.name] = {int(kernel.registers.size()), variable.size};
        for (int i = 0; i < 2 * variable.size; i++)
            temporary(i % 2 == 1);
    } else if (variable.size == 0) {
        // Dynamic shared memory follows all the static, whose size is not known yet.
        addresses[variable.name] = -1;
    } else {
        addresses[variable.name] = reserve(space == ".shared" ? kernel.sharedBytes : kernel.localBytes, variable);
    }
}

void Scope::declareKernelParameter(const Words& declaration) {
    Variable variable = readVariable(declaration);
    kernel.parameters.push_back({reserve(kernel.parameterBytes, variable), variable.size});
    kernelParameters[variable.name] = kernel.parameters.back();
}

void Scope::bind(const Words& declaration, const Scope& caller, const std::string& argument) {
    callVariables[readVariable(declaration).name] = caller.callVariables.at(argument);
}

Operand Scope::add(const Register& added) {
    kernel.registers.push_back(added);
    return Operand(kernel.registers.size() - 1);
}

Register Scope::describe(const std::string& name) const {
    static const std::pair<const char*, Origin> Indices[] = {{"%tid.", Origin::ThreadIndex},
                                                             {"%ntid.", Origin::GroupSize},
                                                             {"%ctaid.", Origin::GroupIndex},
                                                             {"%nctaid.", Origin::GridSize}};
    for (auto [prefix, origin] : Indices)
        for (uint64_t axis = 0; axis < 3; axis++)
            if (name == prefix + std::string(1, "xyz"[axis]))
                return {.origin = origin, .value = axis};
    if (name == "%laneid")
        return {.origin = Origin::LaneIndex};
    if (name == "%dynamic_smem_size")
        return {.origin = Origin::DynamicSharedSize};
    std::string family = name.substr(0, name.find_last_not_of("0123456789") + 1) + '<';
    auto found = declared.find(declared.contains(name) ? name : family);
    if (found == declared.end())
        reject("Unknown register " + name);
    return {.wide = found->second};
}

Operand Scope::operand(const std::string& name, bool wide) {
    if (name[0] == '%' || declared.contains(name)) {
        if (!registers.contains(name))
            registers[name] = add(describe(name));
        if (kernel.registers[registers[name]].wide != wide)
            reject("The register " + name + " has the wrong width");
        return registers[name];
    }
    for (const Scope* scope = this; scope; scope = scope->outer)
        if (auto found = scope->addresses.find(name); found != scope->addresses.end())
            return found->second < 0 ? add({Origin::DynamicSharedStart, wide}) : constant(found->second, wide);
    return constant(name == "WARP_SZ" ? WarpSize : readLiteral(name), wide);
}

Operand Scope::destination(const std::string& name, bool wide) {
    Operand found = operand(name, wide);
    if (kernel.registers[found].origin != Origin::Code)
        reject(name + " cannot be written");
    return found;
}

Operand Scope::constant(uint64_t bits, bool wide) {
    Operand& known = registers[(wide ? "wide " : "narrow ") + std::to_string(bits)];
    if (known == NoOperand)
        known = add({Origin::Constant, wide, bits});
    return known;
}

Operand Scope::parameter(const std::string& name, int offset, int size) {
    bool ofKernel = kernelParameters.contains(name);
    Parameter whole = (ofKernel ? kernelParameters : callVariables).at(name);
    if (offset < 0 || offset + size > whole.size)
        reject("An access lies outside the parameter " + name);
    if (ofKernel)
        return add({Origin::Parameter, size == 8, uint64_t(whole.offset + offset), size});
    return whole.offset + 2 * offset + (size == 8);
}

}

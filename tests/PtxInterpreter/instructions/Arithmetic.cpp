#include "instructions/Operations.h"
#include <bit>
#include <cmath>
#include <span>

namespace ptx {
namespace {

struct Named {
    std::string_view name;
    Operation operation;
};

Operation pick(std::string_view name, std::span<const Named> table) {
    for (const Named& entry : table)
        if (entry.name == name)
            return entry.operation;
    return {};
}

/// Only an inactive lane can divide by zero here, and it must not trap.
template <class T, bool Remainder>
T divideLane(T a, T b) {
    if (b == 0)
        return T(-1);
    if (std::is_signed_v<T> && b == T(-1))
        return Remainder ? 0 : -a;
    return Remainder ? a % b : a / b;
}

/// CPUs have no vector division of integers, but a quotient of doubles truncates to the right one below 2³¹.
template <class T, bool Remainder>
void divide(void* result, const void* dividends, const void* divisors, const void*) {
    const auto* a = static_cast<const Lane<T>*>(dividends);
    const auto* b = static_cast<const Lane<T>*>(divisors);
    auto* answer = static_cast<Lane<T>*>(result);
    std::make_unsigned_t<Lane<T>> bits = 0;
    for (int lane = 0; lane < WarpSize; lane++)
        bits |= a[lane] | b[lane] | (b[lane] - 1);
    if (sizeof(T) < 4 || bits >> 31 != 0) {
#pragma GCC unroll 1
        for (int lane = 0; lane < WarpSize; lane++)
            answer[lane] = divideLane<T, Remainder>(a[lane], b[lane]);
        return;
    }
#pragma GCC ivdep
    for (int lane = 0; lane < WarpSize; lane++) {
        auto quotient = int32_t(double(int32_t(a[lane])) / double(int32_t(b[lane])));
        answer[lane] = Remainder ? int32_t(a[lane]) - quotient * int32_t(b[lane]) : quotient;
    }
}

/// Operations that give the same bits whether or not the type is signed.
template <class T>
Operation findSignless(std::string_view name) {
    constexpr uint32_t Bits = 8 * sizeof(T);
    static constexpr Named Table[] = {
        {"mov", lanewise([](T a) { return a; })},
        {"selp", lanewise([](T a, T b, uint32_t p) { return p != 0 ? a : b; })},
        {"add", lanewise([](T a, T b) { return T(a + b); })},
        {"sub", lanewise([](T a, T b) { return T(a - b); })},
        {"neg", lanewise([](T a) { return T(-a); })},
        {"mul.lo", lanewise([](T a, T b) { return T(a * b); })},
        {"mad.lo", lanewise([](T a, T b, T c) { return T(a * b + c); })},
        {"and", lanewise([](T a, T b) { return T(a & b); })},
        {"or", lanewise([](T a, T b) { return T(a | b); })},
        {"xor", lanewise([](T a, T b) { return T(a ^ b); })},
        {"not", lanewise([](T a) { return T(~a); })},
        {"shl", lanewise([](T a, uint32_t n) { return T((a << (n % Bits)) & -T(n < Bits)); })},
        {"popc", lanewise([](T a) { return std::popcount(a); })},
        {"clz", lanewise([](T a) { return std::countl_zero(a); })},
        {"setp.eq", lanewise([](T a, T b) { return a == b; })},
        {"setp.ne", lanewise([](T a, T b) { return a != b; })},
        {"setp.lo", lanewise([](T a, T b) { return a < b; })},
        {"setp.ls", lanewise([](T a, T b) { return a <= b; })},
        {"setp.hi", lanewise([](T a, T b) { return a > b; })},
        {"setp.hs", lanewise([](T a, T b) { return a >= b; })},
    };
    return pick(name, Table);
}

template <class T>
Operation findOrdering(std::string_view name) {
    static constexpr Named Table[] = {
        {"setp.lt", lanewise([](T a, T b) { return a < b; })},
        {"setp.le", lanewise([](T a, T b) { return a <= b; })},
        {"setp.gt", lanewise([](T a, T b) { return a > b; })},
        {"setp.ge", lanewise([](T a, T b) { return a >= b; })},
    };
    return pick(name, Table);
}

/// A shift by the width or more leaves only the sign.
template <class T>
T shiftRight(T a, uint32_t count) {
    constexpr uint32_t Last = 8 * sizeof(T) - 1;
    T shifted = a >> (count < Last ? count : Last);
    bool kept = count <= Last || std::is_signed<T>::value;
    return shifted & -T(kept);
}

template <class T, class Twice>
Operation findInteger(std::string_view name) {
    constexpr bool Wide = sizeof(T) == 8;
    if constexpr (!Wide) {
        if (name == "mul.wide")
            return lanewise([](T a, T b) { return Twice(Twice(a) * b); });
        if (name == "mad.wide")
            return lanewise([](T a, T b, Twice c) { return Twice(Twice(a) * b + c); });
    }
    if (Operation found = findSignless<std::make_unsigned_t<T>>(name); found.function)
        return found;
    if (Operation found = findOrdering<T>(name); found.function)
        return found;
    static constexpr Named Table[] = {
        {"mul.hi", lanewise([](T a, T b) { return T(Twice(a) * b >> 8 * sizeof(T)); })},
        {"div", {divide<T, false>, Wide, 2, {Wide, Wide}}},
        {"rem", {divide<T, true>, Wide, 2, {Wide, Wide}}},
        {"min", lanewise([](T a, T b) { return a < b ? a : b; })},
        {"max", lanewise([](T a, T b) { return a > b ? a : b; })},
        {"abs", lanewise([](T a) { return T(a > 0 ? a : -a); })},
        {"shr", lanewise([](T a, uint32_t n) { return shiftRight(a, n); })},
    };
    return pick(name, Table);
}

/// PTX's min and max return the operand that is not NaN, and put −0 below +0.
template <class T, bool Largest>
T extreme(T a, T b) {
    bool negative = std::copysign(T(1), b) < 0;
    bool better = Largest ? b > a : b < a;
    bool betterZero = (a == b) & (negative != Largest);
    return (std::isnan(a) | better | betterZero) ? b : a;
}

/// These are as exact as the C library makes them, so they do not show the error of a GPU's approximations.
template <class T>
Operation findApproximation(std::string_view name) {
    if (name.ends_with(".ftz"))
        name.remove_suffix(4);
    static constexpr Named Table[] = {
        {"rcp.approx", lanewise([](T a) { return 1 / a; })},
        {"rsqrt.approx", lanewise([](T a) { return 1 / std::sqrt(a); })},
        {"sin.approx", lanewise([](T a) { return std::sin(a); })},
        {"cos.approx", lanewise([](T a) { return std::cos(a); })},
        {"tanh.approx", lanewise([](T a) { return std::tanh(a); })},
        {"ex2.approx", lanewise([](T a) { return std::exp2(a); })},
        {"lg2.approx", lanewise([](T a) { return std::log2(a); })},
    };
    return pick(name, Table);
}

template <class T, class Bits>
Operation findFloat(std::string_view name) {
    if (name == "mov" || name == "selp")
        return findSignless<Bits>(name);
    if (name == "add.rn" || name == "sub.rn" || name == "mul.rn")
        name.remove_suffix(3);
    if (Operation found = findOrdering<T>(name); found.function)
        return found;
    if (Operation found = findApproximation<T>(name); found.function)
        return found;
    static constexpr Named Table[] = {
        {"add", lanewise([](T a, T b) { return a + b; })},
        {"sub", lanewise([](T a, T b) { return a - b; })},
        {"mul", lanewise([](T a, T b) { return a * b; })},
        {"neg", lanewise([](T a) { return -a; })},
        {"abs", lanewise([](T a) { return std::fabs(a); })},
        {"min", lanewise([](T a, T b) { return extreme<T, false>(a, b); })},
        {"max", lanewise([](T a, T b) { return extreme<T, true>(a, b); })},
        {"copysign", lanewise([](T sign, T magnitude) { return std::copysign(magnitude, sign); })},
        {"div.rn", lanewise([](T a, T b) { return a / b; })},
        {"rcp.rn", lanewise([](T a) { return 1 / a; })},
        {"sqrt.rn", lanewise([](T a) { return std::sqrt(a); })},
        {"fma.rn", lanewise([](T a, T b, T c) { return std::fma(a, b, c); })},
        {"setp.eq", lanewise([](T a, T b) { return a == b; })},
        {"setp.ne", lanewise([](T a, T b) { return bool((a < b) | (a > b)); })},
        {"setp.equ", lanewise([](T a, T b) { return !((a < b) | (a > b)); })},
        {"setp.neu", lanewise([](T a, T b) { return a != b; })},
        {"setp.ltu", lanewise([](T a, T b) { return !(a >= b); })},
        {"setp.leu", lanewise([](T a, T b) { return !(a > b); })},
        {"setp.gtu", lanewise([](T a, T b) { return !(a <= b); })},
        {"setp.geu", lanewise([](T a, T b) { return !(a < b); })},
        {"testp.finite", lanewise([](T a) { return std::isfinite(a); })},
        {"testp.infinite", lanewise([](T a) { return std::isinf(a); })},
        {"testp.notanumber", lanewise([](T a) { return std::isnan(a); })},

        // These are not PTX: the compiler makes them from a fused subtraction, and from the roundings of cvt.
        {"product minus", lanewise([](T a, T b, T c) { return std::fma(a, b, -c); })},
        {"minus product", lanewise([](T a, T b, T c) { return std::fma(-a, b, c); })},
        {"round rni", lanewise([](T a) { return std::nearbyint(a); })},
        {"round rzi", lanewise([](T a) { return std::trunc(a); })},
        {"round rmi", lanewise([](T a) { return std::floor(a); })},
        {"round rpi", lanewise([](T a) { return std::ceil(a); })},
    };
    return pick(name, Table);
}

Operation findLogic(std::string_view name) {
    if (name == "not")
        return lanewise([](uint32_t a) { return a == 0; });
    if (name == "mov")
        return lanewise([](uint32_t a) { return a != 0; });
    return name == "and" || name == "or" || name == "xor" ? findSignless<uint32_t>(name) : Operation();
}

template <class T>
Operation findExchange(std::string_view name) {
    static constexpr Named Table[] = {
        {"exch", lanewise([](T, T value) { return value; })},
        {"cas", lanewise([](T old, T expected, T value) { return old == expected ? value : old; })},
    };
    return pick(name, Table);
}

}

Operation findArithmetic(std::string_view name, std::string_view type) {
    if (type == "pred")
        return findLogic(name);
    if (type == "f32")
        return findFloat<float, uint32_t>(name);
    if (type == "f64")
        return findFloat<double, uint64_t>(name);
    if (type == "s16")
        return findInteger<int16_t, int32_t>(name);
    if (type == "s32")
        return findInteger<int32_t, int64_t>(name);
    if (type == "s64")
        return findInteger<int64_t, __int128_t>(name);
    if (type == "u16" || type == "b16")
        return findInteger<uint16_t, uint32_t>(name);
    if (type == "u32" || type == "b32")
        return findInteger<uint32_t, uint64_t>(name);
    if (type == "u64" || type == "b64")
        return findInteger<uint64_t, __uint128_t>(name);
    return {};
}

Operation findAtomic(std::string_view name, std::string_view type) {
    for (std::string_view arithmetic : {"add", "min", "max", "and", "or", "xor"})
        if (name == arithmetic)
            return findArithmetic(name, type);
    return type.ends_with("64") ? findExchange<uint64_t>(name) : findExchange<uint32_t>(name);
}

}

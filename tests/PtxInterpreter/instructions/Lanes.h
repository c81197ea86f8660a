#pragma once
#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

namespace ptx {

constexpr int WarpSize = 32;

/// One bit for each lane of a warp.
using Mask = uint32_t;
constexpr Mask AllLanes = ~Mask{0};

/// A register is 32 lanes of 64 bits if it is wide, and else of 32 bits. A predicate's lanes hold 0 or 1.
template <class T>
using Lane = std::conditional_t<(sizeof(T) < 4), uint32_t, T>;

constexpr int registerBytes(bool wide) {
    return WarpSize * (wide ? 8 : 4);
}

/// Computes all 32 lanes, active or not, so it must never trap. The result may be one of the sources.
using LaneFunction = void (*)(void* result, const void* a, const void* b, const void* c);

/// An instruction that has no effect but its result, and the widths of the registers that it takes.
struct Operation {
    LaneFunction function = nullptr;
    bool wideResult = false;
    int arity = 0;
    std::array<bool, 3> wideSources{};
};

template <class Formula, class Result, class... Sources>
struct Lanewise {
    static void apply(void* result, const void* a, const void* b, const void* c) {
        loop(static_cast<Lane<Result>*>(result), {a, b, c}, std::index_sequence_for<Sources...>());
    }

    template <size_t... Index>
    static void loop(Lane<Result>* result, std::array<const void*, 3> sources, std::index_sequence<Index...>) {
#pragma GCC ivdep
        for (int lane = 0; lane < WarpSize; lane++)
            // cppcheck-suppress constStatement ; it does not know that ... expands a pack
            result[lane] = Formula()(static_cast<const Lane<Sources>*>(sources[Index])[lane]...);
    }
};

template <class Formula, class Result, class... Sources>
constexpr Operation operationWithSignature(Result (Formula::*)(Sources...) const) {
    return {Lanewise<Formula, Result, Sources...>::apply,
            sizeof(Result) == 8,
            sizeof...(Sources),
            {(sizeof(Sources) == 8)...}};
}

/// Makes a vectorised operation from a lambda on one lane, whose signature gives the operands' types.
template <class Formula>
constexpr Operation lanewise(Formula) {
    return operationWithSignature(&Formula::operator());
}

inline bool contains(Mask lanes, int lane) {
    return (lanes & (Mask{1} << lane)) != 0;
}

/// Copies the active lanes only.
template <class T>
void blend(T* result, const T* values, Mask lanes) {
#pragma GCC ivdep
#pragma GCC unroll 1 // GCC would otherwise unroll the loop before it tries to vectorise it.
    for (int lane = 0; lane < WarpSize; lane++) {
        T chosen = -T((lanes >> lane) & 1);
        result[lane] = (values[lane] & chosen) | (result[lane] & ~chosen);
    }
}

}

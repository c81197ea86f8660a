#include "instructions/Operations.h"
#include <cmath>
#include <limits>

namespace ptx {
namespace {

/// Truncates and clamps. NaN gives 0 from 32 bits to 32 or fewer, and otherwise the value with only its top bit set.
template <class To, class From>
To saturate(From value) {
    using Limits = std::numeric_limits<To>;
    if (std::isnan(value))
        return sizeof(From) == 8 || sizeof(To) == 8 ? To(To(1) << (8 * sizeof(To) - 1)) : 0;
    if (value <= From(Limits::min()))
        return Limits::min();
    return value >= From(Limits::max()) ? Limits::max() : To(value);
}

/// The float next to the value on the side of the goal. A long double holds every source type exactly.
template <class To>
[[gnu::noinline]] To roundTowards(long double value, To goal) {
    To nearest = To(value);
    bool wrongSide = goal < value ? nearest > value : nearest < value;
    return wrongSide ? std::nextafter(nearest, goal) : nearest;
}

template <class To, class From>
Operation convertToFloat(std::string_view rounding) {
    constexpr To Infinity = std::numeric_limits<To>::infinity();
    if (rounding.empty() || rounding == "rn")
        return lanewise([](From a) { return To(a); });
    if (rounding == "rz")
        return lanewise([](From a) { return roundTowards<To>(a, 0); });
    if (rounding == "rm")
        return lanewise([](From a) { return roundTowards<To>(a, -Infinity); });
    if (rounding == "rp")
        return lanewise([](From a) { return roundTowards<To>(a, +Infinity); });
    return {};
}

template <class To, class From>
Operation convert(std::string_view rounding) {
    if constexpr (std::is_floating_point_v<To>)
        return convertToFloat<To, From>(rounding);
    else if constexpr (std::is_floating_point_v<From>)
        return rounding == "rzi" ? lanewise([](From a) { return saturate<To>(a); }) : Operation();
    else
        return rounding.empty() ? lanewise([](From a) { return To(a); }) : Operation();
}

/// Calls the visitor with a value of the C++ type that a PTX type names.
template <class Visitor>
Operation withType(std::string_view type, Visitor visit) {
    if (type == "s8")
        return visit(int8_t());
    if (type == "u8")
        return visit(uint8_t());
    if (type == "s16")
        return visit(int16_t());
    if (type == "u16")
        return visit(uint16_t());
    if (type == "s32")
        return visit(int32_t());
    if (type == "u32")
        return visit(uint32_t());
    if (type == "s64")
        return visit(int64_t());
    if (type == "u64")
        return visit(uint64_t());
    if (type == "f32")
        return visit(float());
    if (type == "f64")
        return visit(double());
    return {};
}

}

Operation findConversion(std::string_view rounding, std::string_view to, std::string_view from) {
    return withType(to, [&]<class To>(To) {
        return withType(from, [&]<class From>(From) { return convert<To, From>(rounding); });
    });
}

}

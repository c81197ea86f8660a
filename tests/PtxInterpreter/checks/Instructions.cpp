#include "checks/Bench.h"
#include <bit>

namespace {

/// Checks code that leaves the same 32 bits in %r1 in every thread.
void checkNarrow(const std::string& code, uint32_t expected) {
    checkWords(code, code + "; st.global.b32 [%mine], %r1;", [=](uint64_t) { return expected; });
}

/// The same for 64 bits in %w1.
void checkWide(const std::string& code, uint64_t expected) {
    checkWords(code, code + "; st.global.b64 [%mine], %w1;", [=](uint64_t) { return expected; });
}

/// The same for a float in %f1, to the last bit.
void checkFloat(const std::string& code, float expected) {
    checkNarrow(code + "; mov.b32 %r1, %f1", std::bit_cast<uint32_t>(expected));
}

void checkPredicate(const std::string& code, bool expected) {
    checkNarrow(code + "; selp.b32 %r1, 1, 0, %p1", expected);
}

void checkEachThread(const std::string& name, const std::string& code,
                     const std::function<uint64_t(uint64_t)>& expected, unsigned threads = 64) {
    checkWords(name, code + " st.global.b32 [%mine], %r1;", expected, 1, threads);
}

void checkIntegers() {
    checkNarrow("add.s32 %r1, 2147483647, 1", 1u << 31);
    checkNarrow("div.s32 %r1, -7, 2", -3);
    checkNarrow("rem.s32 %r1, -7, 2", -1);
    checkNarrow("div.u32 %r1, 4294967295, 3", 1431655765);
    checkNarrow("div.s32 %r1, 2147483646, 2147483647", 0);
    checkWide("div.s64 %w1, 1000000000000, 7", 142857142857);
    checkWide("rem.s64 %w1, 1000, 7", 6);
    checkNarrow("mul.hi.u32 %r1, 4294967295, 4294967295", -2);
    checkWide("mul.hi.s64 %w1, -4611686018427387904, 8", -2);
    checkWide("mul.wide.s32 %w1, -65536, 65536", -(int64_t{1} << 32));
    checkNarrow("shr.s32 %r1, -8, 40", -1);
    checkNarrow("shr.u32 %r1, -8, 28", 15);
    checkNarrow("shr.u32 %r1, -8, 32", 0);
    checkWide("shl.b64 %w1, 1, 64", 0);
    checkNarrow("popc.b64 %r1, -2", 63);
    checkNarrow("clz.b32 %r1, 1000", 22);
    checkNarrow("cvt.s8.s32 %h1, 200; cvt.s32.s16 %r1, %h1", -56);
    checkWide("cvt.u64.u32 %w1, -1", 4294967295);
    checkWide("cvt.s64.s32 %w1, -1", -1);
    checkPredicate("setp.lo.u32 %p1, 1, -1", true);
    checkPredicate("setp.lt.s32 %p2, 1, -1; setp.ge.or.s32 %p1, 1, 2, !%p2", true);
}

void checkFloats() {
    // (1 + 2⁻¹²)² − 1 is 2⁻¹¹ + 2⁻²⁴, and the last term is lost if the product is rounded by itself.
    checkFloat("mul.f32 %f2, 0f3F800800, 0f3F800800; sub.f32 %f1, %f2, 0f3F800000", 0x1p-11f + 0x1p-24f);
    checkFloat("mul.f32 %f2, 0f3F800800, 0f3F800800; sub.f32 %f1, 0f3F800000, %f2", -0x1p-11f - 0x1p-24f);
    checkFloat("mul.f32 %f2, 0f3F800800, 0f3F800800; add.f32 %f1, 0fBF800000, %f2", 0x1p-11f + 0x1p-24f);
    checkFloat("mul.rn.f32 %f2, 0f3F800800, 0f3F800800; sub.f32 %f1, %f2, 0f3F800000", 0x1p-11f);
    // 3 × 3 + 3, although the factor has changed by the time of the sum.
    checkFloat("mov.f32 %f3, 0f40400000; mul.f32 %f2, %f3, %f3; mov.f32 %f3, 0f00000000; add.f32 %f1, %f2, 0f40400000",
               12);

    const std::string nan = "0f7FC00000";
    checkFloat("min.f32 %f1, " + nan + ", 0f40000000", 2);
    checkFloat("max.f32 %f1, 0f40000000, " + nan, 2);
    checkFloat("min.f32 %f1, 0f00000000, 0f80000000", -0.0f);
    checkFloat("sqrt.rn.f32 %f1, 0f41100000", 3);
    checkPredicate("setp.ne.f32 %p1, " + nan + ", 0f00000000", false);
    checkPredicate("setp.ltu.f32 %p1, " + nan + ", 0f00000000", true);

    const std::string minusTwoAndAHalf = "0fC0200000";
    checkNarrow("cvt.rzi.s32.f32 %r1, " + minusTwoAndAHalf, -2);
    checkNarrow("cvt.rmi.s32.f32 %r1, " + minusTwoAndAHalf, -3);
    checkNarrow("cvt.rni.s32.f32 %r1, " + minusTwoAndAHalf, -2);
    checkNarrow("cvt.rzi.u32.f32 %r1, " + minusTwoAndAHalf, 0);
    checkFloat("cvt.rpi.f32.f32 %f1, " + minusTwoAndAHalf, -2);
    checkNarrow("cvt.rzi.s32.f32 %r1, 0f7F800000", INT32_MAX);
    checkNarrow("cvt.rzi.s32.f32 %r1, " + nan, 0);
    checkWide("cvt.rzi.s64.f32 %w1, " + nan, INT64_MIN);
    // Above 2²⁴ only even numbers are floats.
    checkFloat("cvt.rn.f32.s32 %f1, 16777219", 16777220);
    checkFloat("cvt.rz.f32.s32 %f1, 16777219", 16777218);
    checkFloat("cvt.rp.f32.s32 %f1, 16777217", 16777218);
    checkFloat("cvt.rm.f32.s32 %f1, -16777217", -16777218);
}

void checkControlFlow() {
    checkEachThread(
        "a loop of a different length in each lane", R"(
        mov.b32 %r1, 0; mov.b32 %r2, %t;
        Top: setp.eq.s32 %p1, %r2, 0; @%p1 bra Done;
        add.s32 %r1, %r1, %r2; sub.s32 %r2, %r2, 1; bra.uni Top;
        Done:)",
        [](uint64_t t) { return t * (t + 1) / 2; }, 45);
    checkEachThread("a guarded instruction", "mov.b32 %r1, 7; setp.lt.s32 %p1, %t, 5; @!%p1 mov.b32 %r1, %t;",
                    [](uint64_t t) { return t < 5 ? 7 : t; });
    checkEachThread("a jump table", R"(
        and.b32 %r2, %t, 1; Table: .branchtargets Even, Odd; brx.idx %r2, Table;
        Even: mov.b32 %r1, 10; bra Done;
        Odd: mov.b32 %r1, 11;
        Done:)",
                    [](uint64_t t) { return 10 + t % 2; });
    checkEachThread("a call", R"({
        .param .b32 given; .param .b32 returned; st.param.b32 [given], %t;
        call (returned), collatz, (given); ld.param.b32 %r1, [returned]; })",
                    [](uint64_t t) { return t % 2 == 0 ? t / 2 : 3 * t + 1; });
}

void checkCollectives() {
    checkEachThread("shfl.up", "shfl.sync.up.b32 %r1, %t, 3, 0, -1;",
                    [](uint64_t t) { return t % 32 < 3 ? t : t - 3; });
    checkEachThread("shfl.down", "shfl.sync.down.b32 %r1, %t, 1, 31, -1;",
                    [](uint64_t t) { return t % 32 == 31 ? t : t + 1; });
    checkEachThread("shfl.bfly", "shfl.sync.bfly.b32 %r1, %t, 5, 31, -1;", [](uint64_t t) { return t ^ 5; });
    checkEachThread("shfl.idx in eights", "shfl.sync.idx.b32 %r1, %t, 2, 0x181F, -1;",
                    [](uint64_t t) { return t / 8 * 8 + 2; });
    checkEachThread("a shuffle waits for lanes that took a detour", R"(
        mov.b32 %r2, %t; setp.lt.s32 %p1, %laneid, 16; @%p1 bra Detour;
        Back: shfl.sync.bfly.b32 %r1, %r2, 16, 31, -1; bra Done;
        Detour: add.s32 %r2, %t, 100; bra Back;
        Done:)",
                    [](uint64_t t) { return (t ^ 16) + (t % 32 < 16 ? 0 : 100); });
    checkNarrow("setp.lt.s32 %p1, %laneid, 4; vote.sync.ballot.b32 %r1, %p1, -1", 15);
    checkPredicate("setp.eq.s32 %p2, %laneid, 4; vote.sync.any.pred %p1, %p2, -1", true);
    checkPredicate("setp.eq.s32 %p2, %laneid, 4; vote.sync.all.pred %p1, !%p2, -1", false);
    checkEachThread(
        "activemask", "activemask.b32 %r1;", [](uint64_t t) { return t < 32 ? UINT32_MAX : 255; }, 40);
    checkNarrow("setp.lt.s32 %p1, %t, 40; bar.red.popc.u32 %r1, 0, %p1", 40);
    checkPredicate("setp.lt.s32 %p2, %t, 63; bar.red.and.pred %p1, 0, %p2", false);
    checkNarrow("mov.b32 %r1, WARP_SZ", 32);
}

void checkMemory() {
    checkNarrow("ld.shared.b32 %r1, [%slot]", UINT32_MAX);
    checkNarrow("st.global.b8 [%mine], 200; ld.global.s8 %r1, [%mine]", -56);
    checkNarrow("st.global.v2.b32 [%mine], {5, 0}; ld.global.v2.b32 {%r1, %r2}, [%mine]", 5);
    checkNarrow("mov.b32 %r1, %dynamic_smem_size", 256);
    checkEachThread("local memory through a generic address", R"(
        mov.b64 %w1, stack; st.local.b32 [%w1+12], %t; bar.sync 0; cvta.local.u64 %w2, %w1; ld.b32 %r1, [%w2+12];)",
                    [](uint64_t t) { return t; });
    checkEachThread("dynamic shared memory lies apart from the static", R"(
        mov.b64 %w1, dynamic; mad.wide.u32 %w2, %t, 4, %w1; st.shared.b32 [%w2], %t; st.shared.b32 [%slot], 0;
        cvta.shared.u64 %w3, %w2; ld.b32 %r1, [%w3];)",
                    [](uint64_t t) { return t; });
    checkNarrow("red.global.add.u32 [%spare], %t; bar.sync 0; ld.global.b32 %r1, [%spare]", 63 * 64 / 2);
    checkNarrow("atom.global.cas.b32 %r2, [%mine], 0, 9; atom.global.cas.b32 %r2, [%mine], 0, 4; "
                "atom.global.exch.b32 %r1, [%mine], 1",
                9);
    checkWords(
        "a launch long enough for two threads", "st.global.b32 [%mine], %index;", [](uint64_t i) { return i; }, 2000,
        256);
}

}

void checkInstructions() {
    checkIntegers();
    checkFloats();
    checkControlFlow();
    checkCollectives();
    checkMemory();
}

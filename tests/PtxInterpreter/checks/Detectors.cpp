#include "checks/Bench.h"

namespace {

/// A hazard fails its own launch, and leaves the context fit for use.
void checkHazard(const std::string& name, const std::string& body, const std::vector<std::string>& phrases,
                 unsigned groups = 1, unsigned threads = 64) {
    Bench bench(body, groups, threads);
    int status = bench.launch();
    bool described = mentions(status, phrases) && mentions(status, {"Sample", "PTX line"});
    check(name, status == 999 && described && cuStreamSynchronize(nullptr) == 0);
}

/// A fault lets its launch return, and fails every call after it.
void checkFault(const std::string& name, const std::string& body, int expected, const std::string& phrase) {
    Bench bench(body);
    bool launched = bench.launch() == 0;
    bool described = cuStreamSynchronize(nullptr) == expected && mentions(expected, {phrase, "Sample", "PTX line"});
    check(name, launched && described && cuMemFree_v2(bench.buffer) == expected);
}

/// Each thread writes its index to its slot, and then reads the slot whose index differs in the given bits.
std::string exchange(const std::string& between, int bits) {
    return "st.shared.b32 [%slot], %t;\n" + between + "\nxor.b32 %r2, %t, " + std::to_string(bits) +
           "; mad.wide.u32 %w1, %r2, 4, %shared; ld.shared.b32 %r1, [%w1]; st.global.b32 [%mine], %r1;";
}

/// Each group of one thread waits for its turn, and adds its index to the word of the group before it.
std::string relay(const std::string& fence) {
    return R"(
        Wait: atom.global.add.u32 %r2, [%spare], 0; setp.lt.u32 %p1, %r2, %g; @%p1 bra Wait;
        mov.b32 %r1, 0; setp.gt.u32 %p2, %g, 0; @%p2 ld.global.b32 %r1, [%mine+-8];
        add.u32 %r1, %r1, %g; st.global.b32 [%mine], %r1;)" +
           fence + "red.global.add.u32 [%spare], 1;";
}

void checkRaces() {
    checkWords(
        "a barrier orders a group", exchange("bar.sync 0;", 32), [](uint64_t i) { return i % 64 ^ 32; }, 3);
    checkWords("a warp's barrier orders its lanes", exchange("bar.warp.sync -1;", 1), [](uint64_t t) { return t ^ 1; });
    checkHazard("read-write between warps", exchange("", 32), {"Read-write race", "shared", "thread 0 ", "thread 32 "});
    checkHazard("read-write within a warp", exchange("", 1), {"Read-write race"});
    checkHazard("a warp's barrier does not order warps", exchange("bar.warp.sync -1;", 32), {"Read-write race"});
    checkHazard("a write after a read", exchange("bar.sync 0;", 1) + "st.shared.b32 [%slot], 0;", {"Read-write race"});
    checkHazard("a divisor of zero", "xor.b32 %r2, %t, 40; rem.s32 %r1, 1, %r2;", {"Division by zero", "thread 40 "});
    checkHazard("a wide divisor of zero", "div.s64 %w1, 1, 0;", {"Division by zero"});
    checkHazard("write-write of the same value", "st.shared.b32 [%shared], 1;", {"Write-write race"});
    for (const char* writer : {"0", "31", "32", "63"}) {
        std::string body = "ld.global.b32 %r1, [%spare]; setp.eq.u32 %p1, %t, ";
        checkHazard("a write by one of many readers", body + writer + "; @%p1 st.global.b32 [%spare], 1;",
                    {"Read-write race"});
    }
    checkHazard("a write by one of many scattered readers", R"(
        and.b32 %r2, %t, 3; mad.wide.u32 %w1, %r2, 8, %out; ld.global.b32 %r1, [%w1];
        setp.eq.u32 %p1, %index, 0; bar.sync 0; @%p1 st.global.b32 [%out], 1;)",
                {"Read-write race", "and others"}, 4);
    checkHazard("write-write across groups", "bar.sync 0; st.global.b32 [%out], 1;",
                {"Write-write race", "global", "group 0", "group 1"}, 2, 1);
    checkHazard("a read before another group's write", "ld.global.b32 %r1, [%out]; st.global.b32 [%mine], 1;",
                {"Read-write race", "group 0 writes", "group 1 and others read"}, 2, 1);
    checkHazard("a read after another group's write", "ld.global.b32 %r1, [%mine+8]; st.global.b32 [%mine], 1;",
                {"Read-write race", "group 0 reads", "group 1 wrote"}, 2, 1);
    checkHazard("a narrow read of a wide write", "ld.global.b32 %r1, [%mine+12]; st.global.b64 [%mine], 1;",
                {"Read-write race"});
    checkHazard("an atomic and a plain read", "red.global.add.u32 [%spare], 1; ld.global.b32 %r1, [%spare];",
                {"Read-write race"});
    checkWords("neighbouring bytes do not race",
               "cvt.u64.u32 %w1, %t; add.u64 %w1, %w1, %shared; st.shared.b8 [%w1], 1;", [](uint64_t) { return 0; });
    checkWords(
        "a fence and an atomic order groups", relay("membar.gl;"), [](uint64_t g) { return g * (g + 1) / 2; }, 20, 1);
    checkHazard("an atomic alone does not", relay(""), {"Read-write race"}, 20, 1);

    Bench shifting("ld.global.b32 %r1, [%mine]; add.u32 %r1, %r1, 1; st.global.b32 [%mine], %r1;");
    bool first = shifting.launch() == 0;
    shifting.buffer += 8;
    check("launches do not race with each other", first && shifting.launch() == 0);
}

void checkDivergence() {
    checkHazard("two barriers", "setp.lt.u32 %p1, %t, 32; @%p1 bra Other; bar.sync 0; ret;\nOther: bar.sync 0;",
                {"Divergent barrier", "thread 0 ", "thread 32 "});
    checkHazard("two barriers in a warp",
                "setp.lt.u32 %p1, %t, 3; @%p1 bra Other; bar.sync 0; ret;\nOther: bar.sync 0;", {"Divergent barrier"});
    checkHazard("a shuffle that some lanes skip",
                "setp.lt.u32 %p1, %t, 3; @%p1 bra Skip; shfl.sync.up.b32 %r1, %t, 1, 0, -1; Skip: bar.sync 0;",
                {"Divergent warp"});
    checkHazard("a branch that is not uniform",
                "setp.lt.u32 %p1, %t, 3; @%p1 bra.uni Skip; st.global.b32 [%mine], 1; Skip:", {"Divergent bra.uni"});
    checkWords("a barrier does not wait for threads that have exited",
               "setp.ge.u32 %p1, %t, 20; @%p1 ret; bar.sync 0; st.global.b32 [%mine], 1;",
               [](uint64_t t) { return t < 20; });
}

void checkFaults() {
    checkFault("a read past the end", "ld.global.b64 %w1, [%mine+16];", 700, "thread 63 of group 0 reads at byte 520");
    checkFault("a write before the start", "st.global.b64 [%mine+-8], 0;", 700, "thread 0 of group 0 writes");
    checkFault("a null pointer", "mov.b64 %w1, 0; ld.b32 %r1, [%w1];", 700, "outside every buffer");
    checkFault("past shared memory", "st.shared.b32 [%slot+1028], 0;", 700, "shared memory");
    checkFault("past local memory", "mov.b64 %w1, stack; st.local.b32 [%w1+16], 0;", 700, "local memory");
    checkFault("a misaligned word", "ld.global.b32 %r1, [%mine+2];", 716, "Misaligned");
    checkFault("a misaligned vector", "ld.shared.v2.b32 {%r1, %r2}, [%slot];", 716, "Misaligned");
    checkFault("an endless wait", "Wait: bar.warp.sync -1; bra Wait;", 702, "Time-out");
}

}

void checkDetectors() {
    checkRaces();
    checkDivergence();
    checkFaults();
}

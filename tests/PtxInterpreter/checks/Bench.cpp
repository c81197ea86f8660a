#include "checks/Bench.h"
#include <cstdio>

namespace {

int passedCount = 0;
int failedCount = 0;

const char* const Opening = R"(.version 8.8
.target sm_80
.address_size 64
.extern .shared .align 4 .b8 dynamic[];
.func (.param .b32 result) collatz(.param .b32 n) {
    .reg .pred %odd; .reg .b32 %r<3>;
    ld.param.b32 %r1, [n]; and.b32 %r2, %r1, 1; setp.eq.u32 %odd, %r2, 1; @%odd bra Odd;
    shr.u32 %r2, %r1, 1; st.param.b32 [result], %r2; ret;
    Odd: mad.lo.u32 %r2, %r1, 3, 1; st.param.b32 [result], %r2; ret;
}
.visible .entry Sample(.param .b64 words) {
    .reg .pred %p<4>; .reg .b16 %h<4>; .reg .b32 %t, %g, %index, %r<8>; .reg .f32 %f<4>; .reg .f64 %d<4>;
    .reg .b64 %out, %mine, %spare, %shared, %slot, %w<8>;
    .shared .align 16 .b8 tile[1024];
    .local .align 4 .b8 stack[16];
    ld.param.b64 %out, [words]; mov.b32 %t, %tid.x; mov.b32 %g, %ctaid.x; mov.b64 %shared, tile;
    mad.lo.u32 %index, %g, %ntid.x, %t; mad.wide.u32 %mine, %index, 8, %out; mad.wide.u32 %slot, %t, 4, %shared;
    mul.lo.u32 %r0, %ntid.x, %nctaid.x; mad.wide.u32 %spare, %r0, 8, %out;
)";

std::string textOf(int status) {
    const char* sentence = nullptr;
    cuGetErrorString(status, &sentence);
    return sentence ? sentence : "";
}

}

Bench::Bench(const std::string& body, unsigned groupCount, unsigned threadCount)
    : groups(groupCount), threads(threadCount) {
    cuCtxCreate_v2(&context, 0, 0);
    uint64_t bytes = 8 * (uint64_t{groups} * threads + 1);
    cuMemAlloc_v2(&buffer, bytes);
    cuMemsetD8Async(buffer, 0, bytes, nullptr);
    const int logOptions[] = {5, 6};
    void* logValues[] = {log, reinterpret_cast<void*>(sizeof log)};
    loadStatus = cuModuleLoadDataEx(&module, (Opening + body + "\nret;\n}").c_str(), 2, logOptions, logValues);
    cuModuleGetFunction(&kernel, module, "Sample");
}

int Bench::launch(size_t argumentBytes) {
    void* extra[] = {reinterpret_cast<void*>(1), &buffer, reinterpret_cast<void*>(2), &argumentBytes, nullptr};
    return cuLaunchKernel(kernel, groups, 1, 1, threads, 1, 1, 256, nullptr, nullptr, extra);
}

std::vector<uint64_t> Bench::download() const {
    std::vector<uint64_t> words(groups * threads);
    if (cuMemcpyAsync(reinterpret_cast<uint64_t>(words.data()), buffer, 8 * words.size(), nullptr) != 0)
        words.clear();
    return words;
}

void check(const std::string& name, bool passed, const std::string& detail) {
    (passed ? passedCount : failedCount)++;
    if (!passed)
        std::printf("FAILED: %s %s\n", name.c_str(), detail.c_str());
}

bool mentions(int status, const std::vector<std::string>& phrases) {
    std::string text = textOf(status);
    for (const std::string& phrase : phrases) {
        if (text.find(phrase) == std::string::npos) {
            std::printf("\"%s\" is not in \"%s\"\n", phrase.c_str(), text.c_str());
            return false;
        }
    }
    return true;
}

void checkWords(const std::string& name, const std::string& body, const std::function<uint64_t(uint64_t)>& expected,
                unsigned groups, unsigned threads) {
    Bench bench(body, groups, threads);
    int status = bench.launch();
    if (status == 0)
        status = cuStreamSynchronize(nullptr);
    if (status != 0)
        return check(name, false, textOf(status));
    std::vector<uint64_t> words = bench.download();
    for (uint64_t i = 0; i < words.size(); i++)
        if (words[i] != expected(i))
            return check(name, false, "gave " + std::to_string(words[i]) + " in word " + std::to_string(i));
    check(name, !words.empty());
}

int main(int count, char** arguments) {
    if (count == 2)
        return holdsInEnvironment(arguments[1]) ? 0 : 1;
    checkInstructions();
    checkDetectors();
    checkDriver();
    std::printf("%d passed, %d failed\n", passedCount, failedCount);
    return failedCount == 0 ? 0 : 1;
}

#pragma once
#include <cstdint>
#include <cstdlib>

namespace ptx {

/// The environment variables, which README.md describes. They are read once.
struct Settings {
    bool detectRaces = number("PTX_INTERPRETER_RACES", 1) != 0;
    uint64_t failAt = number("PTX_INTERPRETER_FAIL_AT", 0);
    int initError = int(number("PTX_INTERPRETER_INIT_ERROR", 0));
    uint64_t memory = number("PTX_INTERPRETER_MEMORY", uint64_t{16} << 30);
    uint64_t memoryInUse = number("PTX_INTERPRETER_MEMORY_IN_USE", 0);
    const char* dumpFolder = std::getenv("PTX_INTERPRETER_DUMP");

    /// What the imagined other process leaves for this one.
    uint64_t capacity() const { return memory > memoryInUse ? memory - memoryInUse : 0; }

    static uint64_t number(const char* name, uint64_t otherwise) {
        const char* text = std::getenv(name);
        return text && *text ? std::strtoull(text, nullptr, 10) : otherwise;
    }
};

inline const Settings& settings() {
    static const Settings read;
    return read;
}

}

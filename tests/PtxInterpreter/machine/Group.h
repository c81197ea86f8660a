#pragma once
#include "machine/Launch.h"
#include <algorithm>

namespace ptx {

/// The registers of one warp.
class RegisterFile {
public:
    explicit RegisterFile(int size) : lines(std::make_unique_for_overwrite<Line[]>(size / sizeof(Line))) {}

    template <class T = std::byte>
    T* at(Operand place) const {
        return reinterpret_cast<T*>(reinterpret_cast<std::byte*>(lines.get()) + place);
    }

private:
    struct alignas(64) Line {
        std::byte bytes[64];
    };

    std::unique_ptr<Line[]> lines;
};

/// Lanes that are at the same instruction.
struct Path {
    int next = 0;
    Mask lanes = 0;
};

struct Warp {
    const RegisterFile* registers = nullptr;
    int firstThread = 0;
    /// The lanes that have not exited.
    Mask live = 0;
    /// Lanes that had parted have met again, perhaps in different turns of a loop.
    bool rejoined = false;
    std::vector<Path> ready;
    /// Lanes at a barrier, or at a collective whose other members have not all come.
    std::vector<Path> waiting;
    std::array<std::array<uint32_t, WarpSize>, 3> threadIndex{};

    template <class T = std::byte>
    T* at(Operand place) const {
        return registers->at<T>(place);
    }

    /// The lanes in which a predicate holds.
    Mask where(Operand predicate) const {
        const auto* values = at<uint32_t>(predicate);
        Mask lanes = 0;
#pragma GCC unroll 1
        for (int lane = 0; lane < WarpSize; lane++)
            lanes |= (values[lane] & 1) << lane;
        return lanes;
    }
};

/// Runs groups of a launch, one after another, on one thread of the host.
class Group {
public:
    Group(const Launch& launched, const RegisterFile& invariants, uint64_t firstSerial);

    void run(uint64_t turn);

private:
    /// A buffer, the group's shared memory, or one thread's local memory.
    struct Region {
        std::byte* bytes = nullptr;
        uint64_t start = 0;
        uint64_t size = 0;
        const Shadow* shadow = nullptr;
        Space space = Space::Generic;
    };

    const Launch& launch;
    const Kernel& kernel;
    uint64_t index = 0;
    /// Jumps and synchronisations that are left before the group is taken to hang.
    int64_t patience = 0;
    std::vector<RegisterFile> files;
    std::vector<Warp> warps;
    std::vector<std::byte> sharedMemory;
    std::vector<std::byte> localMemory;
    std::vector<Stamp> sharedStamps;
    Shadow sharedShadow;
    RaceDetector races;

    void countJump() {
        if (--patience < 0)
            reportHang();
    }

    // Group.cpp
    void start(Warp& warp, const std::array<uint32_t, 3>& coordinates) const;
    void runWarp(Warp& warp);
    void follow(Warp& warp, Path path, int meetingPoint);
    void perform(const Instruction& instruction, Warp& warp, Mask lanes);
    void divert(const Instruction& instruction, Warp& warp, Path path);
    [[noreturn]] void reportHang() const;
    std::string nameOf(int thread) const;
    std::string placeOf(const Instruction& instruction) const;

    // Synchronisation.cpp
    bool passCollective(Warp& warp);
    bool passBarrier();

    // Accesses.cpp
    void access(const Instruction& instruction, const Warp& warp, Mask lanes);
    Region regionOf(const Instruction& instruction, uint64_t address);
    template <class T>
    bool transferRun(const Instruction& instruction, const Warp& warp);
    template <class T>
    void transfer(const Instruction& instruction, const Warp& warp, Mask lanes);
    template <class T>
    void update(const Instruction& instruction, const Warp& warp, Mask lanes);
    [[noreturn]] void reportAddress(const Instruction& instruction, const Region& region, uint64_t offset,
                                    int thread) const;
};

/// A synchronisation costs this many jumps of a group's patience, which keeps the race detector's clock from wrapping.
constexpr int SynchronisationEffort = 64;

}

// Loading modules and launching their kernels.
#include "driver/Context.h"
#include "driver/Settings.h"
#include "machine/Launch.h"
#include <cstdio>
#include <cstring>
#include <sys/stat.h>
#include <unistd.h>

namespace ptx {
namespace {

std::atomic<uint64_t> modulesInProcess = 0;
std::atomic<uint64_t> launchesInProcess = 0;

/// The process's id is in the name, because tests start other processes that inherit the variable.
void dump(const char* folder, const char* text, const std::string& name) {
    mkdir(folder, 0777);
    std::string number = std::to_string(getpid()) + "-" + std::to_string(++modulesInProcess);
    std::string path = std::string(folder) + "/" + number + "-" + name + ".ptx";
    std::FILE* file = std::fopen(path.c_str(), "w");
    if (!file)
        throw Error{InvalidValue, "PTX_INTERPRETER_DUMP is set, but " + path + " cannot be written"};
    std::fputs(text, file);
    std::fclose(file);
}

void writeErrorLog(const std::string& message, unsigned count, const int* options, void** values) {
    constexpr int LogBuffer = 5;
    constexpr int LogBufferSize = 6;
    char* log = nullptr;
    size_t size = 0;
    for (unsigned i = 0; i < count; i++) {
        if (options[i] == LogBuffer)
            log = static_cast<char*>(values[i]);
        if (options[i] == LogBufferSize)
            size = unsigned(reinterpret_cast<uintptr_t>(values[i]));
    }
    if (log)
        std::snprintf(log, size, "%s", message.c_str());
    std::fprintf(stderr, "PTX interpreter: %s\n", message.c_str());
}

void checkGeometry(const Launch& launch) {
    auto [gridX, gridY, gridZ] = launch.grid.lengths;
    auto [x, y, z] = launch.group.lengths;
    bool gridFits = gridX <= INT32_MAX && gridY <= 65535 && gridZ <= 65535;
    bool groupFits = x <= 1024 && y <= 1024 && z <= 64 && launch.group.count() <= uint64_t(launch.kernel.maxThreads);
    bool empty = launch.grid.count() == 0 || launch.group.count() == 0;
    if (empty || !gridFits || !groupFits) {
        char shape[128];
        std::snprintf(shape, sizeof shape, "%u x %u x %u groups of %u x %u x %u threads", gridX, gridY, gridZ, x, y, z);
        throw Error{InvalidValue, launch.kernel.name + " cannot be launched as " + shape};
    }
    if (launch.dynamicSharedBytes > unsigned(MaxSharedBytes - launch.kernel.sharedBytes))
        throw Error{InvalidValue, launch.kernel.name + " is launched with more shared memory than a group can have"};
}

/// Arguments come either as a pointer to each, or as one block that a list of keys and values describes.
std::vector<std::byte> packArguments(const Kernel& kernel, void** pointers, void** extra) {
    constexpr uintptr_t BlockKey = 1;
    constexpr uintptr_t SizeKey = 2;
    std::vector<std::byte> packed(kernel.parameterBytes);
    if (pointers) {
        for (Parameter parameter : kernel.parameters)
            std::memcpy(packed.data() + parameter.offset, *pointers++, parameter.size);
        return packed;
    }
    const std::byte* block = nullptr;
    size_t size = 0;
    for (; extra && extra[0]; extra += 2) {
        if (reinterpret_cast<uintptr_t>(extra[0]) == BlockKey)
            block = static_cast<const std::byte*>(extra[1]);
        if (reinterpret_cast<uintptr_t>(extra[0]) == SizeKey)
            size = *static_cast<const size_t*>(extra[1]);
    }
    if (size != packed.size() || (size > 0 && !block))
        throw Error{LaunchOutOfResources, kernel.name + " takes " + std::to_string(packed.size()) +
                                              " bytes of arguments, but was given " + std::to_string(size)};
    std::copy_n(block, size, packed.begin());
    return packed;
}

bool isSticky(Status status) {
    return status == IllegalAddress || status == MisalignedAddress || status == LaunchTimeout;
}

}

DRIVER_API int cuModuleLoadDataEx(Module** loaded, const char* text, unsigned count, const int* options,
                                  void** values) {
    return answerInContext([&](Context& context) {
        Module kernels;
        const char* folder = settings().dumpFolder;
        try {
            kernels = compile(text);
        } catch (const Error& error) {
            writeErrorLog(error.message, count, options, values);
            if (folder && *folder)
                dump(folder, text, "rejected");
            throw;
        }
        if (folder && *folder)
            dump(folder, text, kernels.empty() ? "empty" : kernels[0].name);
        *loaded = &context.modules.emplace_back(std::move(kernels));
    });
}

DRIVER_API int cuModuleLoadData(Module** loaded, const char* text) {
    return cuModuleLoadDataEx(loaded, text, 0, nullptr, nullptr);
}

DRIVER_API int cuModuleUnload(const Module* loaded) {
    return answerInContext([&](Context& context) { context.modules.erase(findHandle(context.modules, loaded)); });
}

DRIVER_API int cuModuleGetFunction(const Kernel** function, const Module* loaded, const char* name) {
    return answerInContext([&](const Context& context) {
        for (const Kernel& kernel : *findHandle(context.modules, loaded)) {
            if (kernel.name == name) {
                *function = &kernel;
                return;
            }
        }
        throw Error{NotFound, std::string("The module has no kernel named ") + name};
    });
}

DRIVER_API int cuLaunchKernel(const Kernel* kernel, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned groupX,
                              unsigned groupY, unsigned groupZ, unsigned dynamicSharedBytes, const Stream* stream,
                              void** pointers, void** extra) {
    return answerInContext([&](Context& context) {
        context.requireKernel(kernel);
        context.requireStream(stream);
        std::vector<std::byte> arguments = packArguments(*kernel, pointers, extra);
        Launch launch{.kernel = *kernel,
                      .memory = context.memory,
                      .grid = {{gridX, gridY, gridZ}},
                      .group = {{groupX, groupY, groupZ}},
                      .dynamicSharedBytes = dynamicSharedBytes,
                      .arguments = arguments.data(),
                      .detectRaces = settings().detectRaces};
        checkGeometry(launch);

        // A GPU runs a kernel after the call has returned, so a fault shows only in the calls that follow.
        bool failsInProcess = ++launchesInProcess == settings().failAt;
        if (++context.launches == context.failAtLaunch || failsInProcess) {
            context.fault = {LaunchTimeout, ""};
            return;
        }
        try {
            run(launch);
        } catch (const Error& error) {
            if (!isSticky(error.status))
                throw;
            context.fault = error;
        }
    });
}

}

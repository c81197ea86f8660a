// Contexts, and the streams and events that they own.
#include "driver/Context.h"

namespace ptx {
namespace {

thread_local Context* current = nullptr;
thread_local int nextContextFailsAt = 0;

}

int answerInContext(const std::function<void(Context&)>& body) {
    return answer([&] {
        if (!current)
            throw Error{InvalidContext, "The thread has no current context"};
        std::lock_guard lock(current->turn);
        if (current->destroyed)
            throw Error{InvalidContext, "The current context has been destroyed"};
        if (current->fault.status != Success)
            throw current->fault;
        body(*current);
    });
}

void Context::requireStream(const Stream* stream) const {
    // 0, 1 and 2 name the default streams.
    if (reinterpret_cast<uintptr_t>(stream) > 2)
        findHandle(streams, stream);
}

void Context::requireKernel(const Kernel* kernel) const {
    for (const Module& loaded : modules)
        for (const Kernel& known : loaded)
            if (&known == kernel)
                return;
    throw Error{InvalidHandle, "The kernel does not belong to the current context"};
}

/// The next context that this thread creates times out at that launch of its own, counted from 1.
DRIVER_API void ptxInterpreterFailNextContext(int launches) {
    nextContextFailsAt = launches;
}

DRIVER_API int cuCtxCreate_v2(Context** context, unsigned, int device) {
    return answer([&] {
        requireDevice(device);
        current = new Context;
        current->failAtLaunch = std::exchange(nextContextFailsAt, 0);
        *context = current;
    });
}

/// As on CUDA, this works after a fault, and is the only way to get the context's memory back.
DRIVER_API int cuCtxDestroy_v2(Context* context) {
    return answer([&] {
        if (!context)
            throw Error{InvalidValue, ""};
        std::lock_guard lock(context->turn);
        if (context->destroyed.exchange(true))
            throw Error{InvalidContext, "The context has already been destroyed"};
        context->memory.freeAll();
        context->modules.clear();
        if (current == context)
            current = nullptr;
    });
}

DRIVER_API int cuCtxSetCurrent(Context* context) {
    return answer([&] {
        if (context && context->destroyed)
            throw Error{InvalidContext, "The context has been destroyed"};
        current = context;
    });
}

DRIVER_API int cuCtxGetCurrent(Context** context) {
    return answer([&] { *context = current; });
}

DRIVER_API int cuCtxSynchronize() {
    return answerInContext([](const Context&) {});
}

DRIVER_API int cuCtxGetCacheConfig(int* config) {
    return answerInContext([&](const Context& context) { *config = context.cacheConfig; });
}

DRIVER_API int cuCtxSetCacheConfig(int config) {
    return answerInContext([&](Context& context) { context.cacheConfig = config; });
}

DRIVER_API int cuCtxGetSharedMemConfig(int* config) {
    return answerInContext([&](const Context& context) { *config = context.sharedMemoryConfig; });
}

DRIVER_API int cuCtxSetSharedMemConfig(int config) {
    return answerInContext([&](Context& context) { context.sharedMemoryConfig = config; });
}

DRIVER_API int cuStreamCreate(Stream** stream, unsigned) {
    return answerInContext([&](Context& context) { *stream = &context.streams.emplace_back(); });
}

DRIVER_API int cuStreamCreateWithPriority(Stream** stream, unsigned flags, int) {
    return cuStreamCreate(stream, flags);
}

DRIVER_API int cuStreamDestroy_v2(const Stream* stream) {
    return answerInContext([&](Context& context) { context.streams.erase(findHandle(context.streams, stream)); });
}

DRIVER_API int cuStreamSynchronize(const Stream* stream) {
    return answerInContext([&](const Context& context) { context.requireStream(stream); });
}

DRIVER_API int cuEventCreate(Event** event, unsigned) {
    return answerInContext([&](Context& context) { *event = &context.events.emplace_back(); });
}

DRIVER_API int cuEventDestroy_v2(const Event* event) {
    return answerInContext([&](Context& context) { context.events.erase(findHandle(context.events, event)); });
}

DRIVER_API int cuEventRecord(const Event* event, const Stream* stream) {
    return answerInContext([&](Context& context) {
        context.requireStream(stream);
        findHandle(context.events, event)->recorded = std::chrono::steady_clock::now();
    });
}

DRIVER_API int cuEventQuery(const Event* event) {
    return answerInContext([&](const Context& context) { findHandle(context.events, event); });
}

DRIVER_API int cuEventSynchronize(const Event* event) {
    return cuEventQuery(event);
}

DRIVER_API int cuEventElapsedTime(float* milliseconds, const Event* start, const Event* end) {
    return answerInContext([&](const Context& context) {
        auto elapsed = findHandle(context.events, end)->recorded - findHandle(context.events, start)->recorded;
        *milliseconds = std::chrono::duration<float, std::milli>(elapsed).count();
    });
}

}

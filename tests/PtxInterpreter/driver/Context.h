#pragma once
#include "machine/DeviceMemory.h"
#include "machine/Error.h"
#include <chrono>
#include <functional>
#include <list>

/// Marks a function of the CUDA driver API. Nothing else is visible outside the library.
#define DRIVER_API extern "C" __attribute__((visibility("default")))

namespace ptx {

using Module = std::vector<Kernel>;

/// Work is done before the call that asks for it returns, so a stream is only a handle.
struct Stream {};

struct Event {
    std::chrono::steady_clock::time_point recorded;
};

/// It is never deleted, so that a handle that outlives it gives an error and not a crash.
struct Context {
    /// Held throughout each call, so a context does one thing at a time while others run beside it.
    std::mutex turn;
    std::atomic<bool> destroyed = false;
    /// Once a launch has faulted, every call fails with this.
    Error fault;
    uint64_t launches = 0;
    uint64_t failAtLaunch = 0;
    int cacheConfig = 0;
    int sharedMemoryConfig = 0;
    DeviceMemory memory;
    std::list<Module> modules;
    std::list<Stream> streams;
    std::list<Event> events;

    void requireStream(const Stream* stream) const;
    void requireKernel(const Kernel* kernel) const;
};

/// Finds what a handle points to, and fails if that belongs to another context or has been destroyed.
template <class List>
auto findHandle(List& owned, const void* handle) {
    for (auto item = owned.begin(); item != owned.end(); ++item)
        if (&*item == handle)
            return item;
    throw Error{InvalidHandle, "The handle does not belong to the current context"};
}

/// Fails unless the driver has started and this is the number of its one device.
void requireDevice(int device);

/// Runs the body of a driver call and returns its status. Keeps any error's message for cuGetErrorString.
int answer(const std::function<void()>& body);

/// The same for a call that needs the thread's current context to be alive and well.
int answerInContext(const std::function<void(Context&)>& body);

}

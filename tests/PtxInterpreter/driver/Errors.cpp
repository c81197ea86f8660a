#include "driver/Context.h"

namespace ptx {
namespace {

struct Description {
    int status;
    const char* name;
    const char* sentence;
};

constexpr Description Descriptions[] = {
    {0, "CUDA_SUCCESS", "no error"},
    {1, "CUDA_ERROR_INVALID_VALUE", "invalid argument"},
    {2, "CUDA_ERROR_OUT_OF_MEMORY", "out of memory"},
    {3, "CUDA_ERROR_NOT_INITIALIZED", "initialization error"},
    {4, "CUDA_ERROR_DEINITIALIZED", "driver shutting down"},
    {34, "CUDA_ERROR_STUB_LIBRARY", "CUDA driver is a stub library"},
    {46, "CUDA_ERROR_DEVICE_UNAVAILABLE", "CUDA-capable device(s) is/are busy or unavailable"},
    {100, "CUDA_ERROR_NO_DEVICE", "no CUDA-capable device is detected"},
    {101, "CUDA_ERROR_INVALID_DEVICE", "invalid device ordinal"},
    {201, "CUDA_ERROR_INVALID_CONTEXT", "invalid device context"},
    {218, "CUDA_ERROR_INVALID_PTX", "a PTX JIT compilation failed"},
    {304, "CUDA_ERROR_OPERATING_SYSTEM", "OS call failed or operation not supported on this OS"},
    {400, "CUDA_ERROR_INVALID_HANDLE", "invalid resource handle"},
    {500, "CUDA_ERROR_NOT_FOUND", "named symbol not found"},
    {700, "CUDA_ERROR_ILLEGAL_ADDRESS", "an illegal memory access was encountered"},
    {701, "CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES", "too many resources requested for launch"},
    {702, "CUDA_ERROR_LAUNCH_TIMEOUT", "the launch timed out and was terminated"},
    {716, "CUDA_ERROR_MISALIGNED_ADDRESS", "misaligned address"},
    {801, "CUDA_ERROR_NOT_SUPPORTED", "operation not supported"},
    {802, "CUDA_ERROR_SYSTEM_NOT_READY", "system not yet initialized"},
    {803, "CUDA_ERROR_SYSTEM_DRIVER_MISMATCH", "system has unsupported display driver / cuda driver combination"},
    {804, "CUDA_ERROR_COMPAT_NOT_SUPPORTED_ON_DEVICE", "forward compatibility was attempted on non supported HW"},
    {999, "CUDA_ERROR_UNKNOWN", "unknown error"},
};

/// How the thread's last call ended. Callers ask for an error's text at once, on the same thread.
thread_local Error lastError;

const Description* descriptionOf(int status) {
    for (const Description& description : Descriptions)
        if (description.status == status)
            return &description;
    return nullptr;
}

}

int answer(const std::function<void()>& body) {
    lastError = {};
    try {
        body();
    } catch (const Error& error) {
        lastError = {error.status, error.message.empty() ? "" : error.message + "."};
    } catch (const std::bad_alloc&) {
        lastError = {OutOfMemory, ""};
    } catch (const std::exception& error) {
        lastError = {Hazard, std::string("The PTX interpreter failed: ") + error.what()};
    }
    return lastError.status;
}

DRIVER_API int cuGetErrorName(int status, const char** name) {
    const Description* description = descriptionOf(status);
    *name = description ? description->name : nullptr;
    return description ? Success : InvalidValue;
}

DRIVER_API int cuGetErrorString(int status, const char** sentence) {
    const Description* description = descriptionOf(status);
    *sentence = description ? description->sentence : nullptr;
    if (status == lastError.status && !lastError.message.empty())
        *sentence = lastError.message.c_str();
    return description ? Success : InvalidValue;
}

}

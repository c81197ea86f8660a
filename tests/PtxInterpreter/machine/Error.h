#pragma once
#include <string>

namespace ptx {

/// The values of CUresult that the interpreter itself returns.
enum Status : int {
    Success = 0,
    InvalidValue = 1,
    OutOfMemory = 2,
    NotInitialized = 3,
    InvalidDevice = 101,
    InvalidContext = 201,
    InvalidPtx = 218,
    InvalidHandle = 400,
    NotFound = 500,
    IllegalAddress = 700,
    LaunchOutOfResources = 701,
    LaunchTimeout = 702,
    MisalignedAddress = 716,
    NotSupported = 801,
    /// CUDA has no code for a race or a divergent barrier, so they are its "unknown error".
    Hazard = 999,
};

/// Thrown wherever something goes wrong, and turned into a CUresult at the edge of the library.
struct Error {
    Status status = Success;
    std::string message;
};

}

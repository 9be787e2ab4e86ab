// The RPCs of PlannerService.
#pragma once

#include <memory>

#include "server/runtime/environment.h"

namespace grpc {
class Service;
}  // namespace grpc

namespace glidepath {

inline constexpr const char* kServiceName = "glidepath.v1.PlannerService";

std::unique_ptr<grpc::Service> MakeService(CallEnvironment& environment);

}  // namespace glidepath

// The RPCs of PlannerService. Each streaming call gets a reactor of its own. The environment must
// outlive the service and all of its calls.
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

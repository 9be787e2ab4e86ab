// The machines that a job can ask for by name.
//
// Each call returns a copy, which the caller may change and put in a job's options.
#pragma once

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "planner/machine/machine.h"

namespace glidepath {

// These stand in when a job names no machine. They have no travel limits.
Machine GenericMill();
Machine GenericPrinter();

std::vector<Machine> BuiltinMachines();

// The error lists the names that exist.
absl::StatusOr<Machine> FindBuiltinMachine(std::string_view name);

}  // namespace glidepath

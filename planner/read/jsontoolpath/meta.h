// Reads the machine that a .makerbot archive was sliced for.
#pragma once

#include <optional>
#include <string_view>

#include "planner/machine/machine.h"
#include "planner/model/command_options.h"
#include "planner/model/diagnostics.h"

namespace glidepath::jsontoolpath {

struct Meta {
  std::optional<Machine> machine;
  Vec start;
  ArchiveFacts facts;
};

// From the machine_config of meta.json, if it has one. One that cannot be used is a warning.
Meta ReadMeta(std::string_view json, Diagnostics& diagnostics);

}  // namespace glidepath::jsontoolpath

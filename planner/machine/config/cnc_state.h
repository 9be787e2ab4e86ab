// The state that LinuxCNC and grbl start a program in: their tools and stored offsets, and the
// G-code that they run at start-up. Each function adds to a machine that has its axes already.
#pragma once

#include "planner/machine/config/machine_config.h"
#include "planner/machine/config/reader.h"

namespace glidepath::config {

// LinuxCNC's two tables. `units` has the mm or degrees in one of the machine's units, by axis.
void ReadToolTable(const TextFile& file, const Vec& units, MachineConfig& result, Reader& reader);
void ReadVariableFile(const TextFile& file, const Vec& units, bool keeps_g92, Setup& setup,
                      Reader& reader);

// Takes its units and the tolerance of a G64, and warns of codes that would leave the controller in
// another state than a plan starts in. Call it once the offsets have been read.
void ReadStartupCode(const Value& code, MachineConfig& result, Reader& reader);

}  // namespace glidepath::config

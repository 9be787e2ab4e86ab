// LinuxCNC's tool table and variable file, whose numbers are in the machine's units.
#pragma once

#include "client/machines/reading.h"
#include "glidepath/v1/machine.pb.h"
#include "planner/model/axes.h"

namespace glidepath::machines {

// `units` has the mm or degrees in one unit of each axis. The machine must have its axes already.
void ReadToolTable(const TextFile& file, const Vec& units, v1::Machine& machine, Reading& reading);
void ReadVariableFile(const TextFile& file, const Vec& units, bool keeps_g92, v1::Machine& machine,
                      Reading& reading);

}  // namespace glidepath::machines

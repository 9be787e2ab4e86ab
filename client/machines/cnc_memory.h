// What LinuxCNC and grbl remember between programs, and what they run at start-up.
#pragma once

#include "client/machines/reading.h"
#include "glidepath/v1/machine.pb.h"
#include "planner/machine/setup.h"

namespace glidepath::machines {

// Sets the stored places and offsets that are not zero.
void SetOffsets(const Setup& setup, v1::Machine& machine);

// Takes its units and the tolerance of a G64, and warns of codes that would leave the controller in
// another state than a plan starts in.
void ReadStartupCode(const Value& code, v1::Machine& machine, Reading& reading);

}  // namespace glidepath::machines

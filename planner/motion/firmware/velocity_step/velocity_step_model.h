// A bound on each axis's step in velocity at a corner: Marlin's classic jerk, and MakerBot's.
#pragma once

#include "planner/motion/firmware/firmware_model.h"

namespace glidepath {

const FirmwareModel& VelocityStepModel();

}  // namespace glidepath

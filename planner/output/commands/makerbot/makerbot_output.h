// A .makerbot archive as the output: a zip file of a JsonToolpath, and a meta.json that describes
// the print.
#pragma once

#include "planner/output/output.h"

namespace glidepath {

// If the document is an archive too, what its meta.json says of the printer is carried over.
OpenedOutput OpenMakerbot(const OutputContext& context, Diagnostics& diagnostics);

}  // namespace glidepath

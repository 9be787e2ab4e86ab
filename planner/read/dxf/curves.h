// Flattens the entities that are curves.
#pragma once

#include "planner/read/dxf/trace.h"

namespace glidepath::dxf {

bool IsCurve(const Entity& entity);

// `place` maps the coordinates of the entity's block to mm in the drawing.
void TraceCurve(const Entity& entity, const Transform& place, Trace& trace);

}  // namespace glidepath::dxf

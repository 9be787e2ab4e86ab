// Flattens the entities that are curves.
#pragma once

#include "planner/read/dxf/trace.h"

namespace glidepath::dxf {

bool IsCurve(const Entity& entity);

// `to_world` maps the coordinates of the entity's block to mm in the drawing.
void TraceCurve(const Entity& entity, const Transform& to_world, Trace& trace);

}  // namespace glidepath::dxf

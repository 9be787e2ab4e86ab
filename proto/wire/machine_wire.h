// A machine, its setup and its positions, to and from their messages. A message that is read and
// written again means what it did, in every field.
#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "glidepath/v1/machine.pb.h"
#include "planner/machine/machine.h"

namespace glidepath {

Vec ReadPosition(const v1::Position& message);
void ToProto(const Vec& position, v1::Position& message);

// These fail with INVALID_ARGUMENT on an unknown name, or on something that is given twice. They
// leave the ranges of numbers to CheckMachine().
absl::StatusOr<Machine> ReadMachine(const v1::Machine& message);
absl::Status ReadSetup(const v1::Setup& message, Setup& setup);
// An empty name is no dialect.
absl::Status ReadDialect(const std::string& name, std::optional<Dialect>& dialect);

// These fill an empty message. They leave out a limit that is unlimited, and a home, a stored
// position or an offset that is zero.
void ToProto(const Machine& machine, v1::Machine& message);
void ToProto(const Setup& setup, v1::Setup& message);

// Gives the machine the axis, if it does not have it yet.
v1::AxisLimits& AxisOf(v1::Machine& machine, std::size_t axis);

}  // namespace glidepath

// Turns the planner's results into messages.
#pragma once

#include <vector>

#include "glidepath/v1/planner_service.pb.h"
#include "planner/machine/machine.h"
#include "planner/model/diagnostics.h"
#include "planner/model/summary.h"
#include "proto/wire/model_fields.h"

namespace glidepath {

// The planner's enums are in the order of the API's, which keeps 0 for "unspecified".
template <typename ProtoEnum, typename PlannerEnum>
constexpr ProtoEnum EnumToProto(PlannerEnum value) {
  return static_cast<ProtoEnum>(static_cast<int>(value) + 1);
}

void ToProto(const Summary& summary, v1::Summary& message);
void ToProto(const Machine& machine, v1::Machine& message);
void ToProto(const std::vector<Diagnostic>& diagnostics,
             google::protobuf::RepeatedPtrField<v1::Diagnostic>& messages);

}  // namespace glidepath

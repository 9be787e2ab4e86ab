// Pocketing's options and totals, from and to messages.
#pragma once

#include "absl/status/status.h"
#include "glidepath/v1/summary.pb.h"
#include "planner/model/pocket.h"

namespace glidepath {

absl::Status ReadPocket(const v1::PocketOptions& message, PocketOptions& options);
void ToProto(const PocketTotals& totals, v1::Summary& message);

}  // namespace glidepath

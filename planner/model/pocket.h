// What a caller can ask of pocketing, and what it reports.
#pragma once

#include "absl/status/status.h"

namespace glidepath {

struct PocketOptions {
  [[nodiscard]] bool has_polygons() const { return false; }
};

struct PocketTotals {};

inline absl::Status CheckPocketOptions(const PocketOptions&) { return absl::OkStatus(); }

}  // namespace glidepath

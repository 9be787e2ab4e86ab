// What the names in a preamble stand for.
#pragma once

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "glidepath/v1/summary.pb.h"

namespace glidepath::cli {

// For each name with its braces, its text, or why it has none that is safe to use.
using RestartValues = std::map<std::string, absl::StatusOr<std::string>>;

// What the preamble's earlier lines have set.
struct PreambleModes {
  bool has_mm = false;
  bool has_all = false;
};

// The summary has a restart. `stopped_z` is the machine's Z when the job was cut off.
RestartValues ValuesOf(const v1::Machine& machine, const v1::Summary& summary,
                       const absl::StatusOr<double>& stopped_z, PreambleModes modes);

// Fails if the machine would be left unready by a preamble with these commands.
absl::Status CheckNothingForgotten(const v1::Summary& summary, const std::string& commands);

}  // namespace glidepath::cli

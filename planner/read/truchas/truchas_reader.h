// The reader for Truchas toolpaths: a bare list of commands, or an input deck.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "planner/read/reader.h"

namespace glidepath {

bool LooksLikeTruchas(const TextSample& sample);
absl::StatusOr<Input> PrepareTruchas(const ReadRequest& request);

// The command file that the document needs as an attachment, if it is a sound deck that names one.
std::optional<std::string> CommandFileOf(const Document& document, std::string_view name);

}  // namespace glidepath

// Recognises a document's format. A new format needs a reader and one row in formats.cc.
#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "planner/model/diagnostics.h"
#include "planner/model/document.h"
#include "planner/model/options.h"
#include "planner/read/reader.h"

namespace glidepath {

// Returns nothing, and reports an error, if no reader can take the document.
absl::StatusOr<std::optional<Input>> RecogniseInput(const Document& document,
                                                    const JobOptions& options,
                                                    Diagnostics& diagnostics);

}  // namespace glidepath

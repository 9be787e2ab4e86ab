// Recognises a document's format. A new format needs a reader, a value of Format, and one row in
// formats.cc.
#pragma once

#include "absl/status/statusor.h"
#include "planner/base/document.h"
#include "planner/model/diagnostics.h"
#include "planner/model/options.h"
#include "planner/read/reader.h"

namespace glidepath {

// A fault in the document goes to the diagnostics, or is a status of Document::ReadAt().
absl::StatusOr<Input> RecogniseInput(const Document& document, const JobOptions& options,
                                     Diagnostics& diagnostics);

}  // namespace glidepath

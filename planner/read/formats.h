// The table of input formats, and the choice of a document's reader. A new format is a folder with
// its reader, a row in formats.cc, and a value of Format in options.h, job.proto and enums.h. The
// command's --from, the metrics, the log and the report take it from the row.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "planner/base/document.h"
#include "planner/model/diagnostics.h"
#include "planner/model/options.h"
#include "planner/read/reader.h"

namespace glidepath {

struct InputFormat {
  Format format;
  std::string_view name;    // For --from, the metrics and the log. It is the API's, in lower case.
  std::string_view title;   // For people.
  std::string_view source;  // What the source numbers of its operations count.
  bool (*matches)(const TextSample&);  // Null if the content cannot tell.
  absl::StatusOr<Input> (*prepare)(const ReadRequest&);
  bool is_drawing = false;  // Its operations are made from shapes, by the pocket's options.
};

// Every value of Format has a row. Null for any other number.
const InputFormat* FindInputFormat(Format format);
std::vector<std::string> InputFormatNames();

// A fault in the document goes to the diagnostics, or is a status of Document::ReadAt().
absl::StatusOr<Input> RecogniseInput(const Document& document, const JobOptions& options,
                                     Diagnostics& diagnostics);

}  // namespace glidepath

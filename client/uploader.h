// Reads a document, and the file that it names, in pieces that each fit in a message.
#pragma once

#include <filesystem>
#include <functional>
#include <istream>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "glidepath/v1/job.pb.h"

namespace glidepath {

// `attachment` is null for the document's own bytes. Returning false ends the reading.
using PieceHandler = std::function<bool(const std::string* attachment, std::string& bytes)>;

// Gives at least one piece. Without a directory, no attachment is read.
absl::Status ReadUpload(std::istream& document, const v1::Job& job,
                        const std::optional<std::filesystem::path>& directory,
                        const PieceHandler& handler);

}  // namespace glidepath

// Finds the toolpath inside a compressed file or an archive, by content.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "planner/base/document.h"

namespace glidepath {

struct Contents {
  std::unique_ptr<Document> toolpath;  // Null if the document is not a container.
  std::string meta;                    // A .makerbot archive's meta.json.
};

// `name` picks one of several toolpaths. The document must outlive the contents.
absl::StatusOr<Contents> OpenContainer(const Document& document, std::string_view name);

}  // namespace glidepath

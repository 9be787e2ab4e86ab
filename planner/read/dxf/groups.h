// Cuts a DXF document, text or binary, into its groups.
#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "absl/status/status.h"
#include "planner/base/document.h"
#include "planner/model/diagnostics.h"
#include "planner/read/dxf/group_codes.h"

namespace glidepath::dxf {

inline constexpr std::string_view kBinaryTitle = "AutoCAD Binary DXF";

struct Group {
  int code = 0;
  std::string_view value;  // Numbers are text too. It is valid until the next group is read.
};

class GroupReader {
 public:
  virtual ~GroupReader() = default;

  // Nothing comes at the end of the document, after a failure to read, and after an error.
  virtual std::optional<Group> Next() = 0;

  // The last line read. A binary document counts two for each group, as its text would.
  [[nodiscard]] virtual Source line() const = 0;
  [[nodiscard]] virtual const absl::Status& status() const = 0;
};

// The arguments must outlive the reader.
std::unique_ptr<GroupReader> TextGroups(const Document& document, Diagnostics& diagnostics);
std::unique_ptr<GroupReader> BinaryGroups(const Document& document, Diagnostics& diagnostics);

}  // namespace glidepath::dxf

// Counts what a reader skips, by name, for one warning at the end.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "planner/model/diagnostics.h"

namespace glidepath::jsontoolpath {

class SkippedNames {
 public:
  void Add(std::string_view name, Source line);
  // `noun` is singular.
  void Report(std::string_view noun, Diagnostics& diagnostics) const;

 private:
  std::vector<std::pair<std::string, std::uint64_t>> names_;
  std::uint64_t total_ = 0;
  Source first_line_ = 0;
};

}  // namespace glidepath::jsontoolpath

// Counts things by name, for one warning at the end.
//
// It keeps copies of a bounded number of names, and counts the rest together. Not thread-safe.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "planner/model/operation.h"

namespace glidepath {

class NameTally {
 public:
  void Add(std::string_view name, Source line);

  [[nodiscard]] std::uint64_t total() const { return total_; }
  [[nodiscard]] Source first_line() const { return first_line_; }
  // Such as "3 commands: 'M62' (2), 'M67' (1)". `noun` is singular.
  [[nodiscard]] std::string List(std::string_view noun) const;

 private:
  std::vector<std::pair<std::string, std::uint64_t>> names_;
  std::uint64_t total_ = 0;
  Source first_line_ = 0;
};

}  // namespace glidepath

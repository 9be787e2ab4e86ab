// Fortran's namelist input, as far as a TOOLPATH group can use it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "planner/model/diagnostics.h"

namespace glidepath::truchas {

struct NamelistValue {
  enum class Kind : std::uint8_t { kNull, kBare, kString };

  Kind kind = Kind::kNull;  // A null value leaves its element as it was.
  std::string text;
  Source line = 0;
};

struct Assignment {
  std::string name;  // In upper case.
  std::optional<std::string> subscript;
  std::vector<NamelistValue> values;
  Source line = 0;
};

// Reads the body of one group. The text and the diagnostics must outlive it.
class NamelistReader {
 public:
  NamelistReader(std::string_view text, Source line, Diagnostics& diagnostics)
      : text_(text), first_line_(line), line_(line), diagnostics_(diagnostics) {}

  // Returns false at the group's end, and after reporting an error.
  bool Next(Assignment& assignment);

  [[nodiscard]] bool failed() const { return failed_; }
  [[nodiscard]] std::string_view rest() const { return text_; }
  [[nodiscard]] Source line() const { return line_; }

 private:
  void SkipSpace();
  bool TakeName(Assignment& assignment);
  [[nodiscard]] bool AtEndOfValues() const;
  bool ReadValues(Assignment& assignment);
  bool ReadValue(std::vector<NamelistValue>& values);
  bool ReadString(NamelistValue& value);
  bool Fail(Source line, std::string message);

  std::string_view text_;
  Source first_line_;
  Source line_;
  Diagnostics& diagnostics_;
  bool failed_ = false;
};

// These give nothing if the text is not a finite value of that type.
std::optional<double> FortranReal(std::string_view text);
std::optional<bool> FortranLogical(std::string_view text);

}  // namespace glidepath::truchas

// One command packet of a JsonToolpath, parsed but not yet acted on. Its keys come in any order.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "planner/read/json/json_reader.h"

namespace glidepath::jsontoolpath {

enum Parameter : std::size_t {
  kPx,
  kPy,
  kPz,
  kPa,
  kPb,
  kFeedrate,
  kTemperature,
  kIndex,
  kValue,
  kSeconds,
  kComment
};

inline constexpr std::size_t kMoveAxes = 5;
inline constexpr std::array<std::string_view, 11> kParameterNames = {
    "x", "y", "z", "a", "b", "feedrate", "temperature", "index", "value", "seconds", "comment"};

struct Command {
  struct Argument {
    JsonReader::Kind kind = JsonReader::Kind::kOther;
    JsonNumber number;  // A bool is 0 or 1.
  };

  // Replaces the contents. A value of the wrong shape, or a key given twice, fails the reader.
  // The numbers, the comment and the tags are opened in `pattern`.
  bool Parse(JsonReader& json, JsonPattern& pattern);
  // Gives it those of a command that is otherwise the same.
  void Refill(const JsonPattern& pattern, const std::vector<JsonReader::Filling>& fillings);

  [[nodiscard]] bool Has(std::size_t parameter) const { return (given >> parameter & 1U) != 0; }

  std::string function;
  std::uint32_t given = 0;  // A bit for each Parameter.
  std::array<Argument, kParameterNames.size()> arguments;
  std::array<bool, kMoveAxes> relative{};
  std::string comment;
  std::string_view feature;  // The first tag that names one, in MakerBot's spelling.
  bool is_travel = false;
  std::optional<std::string> refilled_tags;  // The list that gave those two, as it was written.
  std::vector<std::string> unknown_keys;
};

}  // namespace glidepath::jsontoolpath

#include "client/gateway/grbl_reply.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

namespace glidepath::gateway {
namespace {

using Meaning = std::pair<std::string_view, std::string_view>;

constexpr auto kMeanings = std::to_array<Meaning>({
    {"error:1", "a word has no letter"},
    {"error:2", "a number is malformed"},
    {"error:5", "homing is not enabled"},
    {"error:8", "the machine is not idle"},
    {"error:9", "the machine is locked by an alarm"},
    {"error:11", "the line is too long"},
    {"error:20", "the command is not supported"},
    {"error:22", "there is no feed"},
    {"error:33", "the move's target is not valid"},
    {"ALARM:1", "a limit switch has tripped"},
    {"ALARM:2", "the move would leave the machine's travel"},
    {"ALARM:3", "it was reset while moving"},
    {"ALARM:6", "homing was interrupted"},
    {"ALARM:7", "the door opened during homing"},
    {"ALARM:8", "homing could not clear a switch"},
    {"ALARM:9", "homing could not find a switch"},
});

}  // namespace

GrblStatus GrblStatus::Parse(std::string_view line) {
  GrblStatus status = {.state = std::string{line.substr(1, line.find_first_of("|,>") - 1)},
                       .says_unhomed = line.find("|H:0") != std::string_view::npos};
  const std::size_t comma = line.find(',', line.find("|Bf:"));
  std::size_t bytes = 0;
  if (comma != std::string_view::npos &&
      std::from_chars(&line[comma] + 1, line.data() + line.size(), bytes).ec == std::errc())
    status.free_bytes = bytes;
  return status;
}

std::string ExplainGrblCode(std::string_view line) {
  const auto* found = std::ranges::find(kMeanings, line, &Meaning::first);
  return std::string{line} +
         (found == kMeanings.end() ? "" : " (" + std::string{found->second} + ")");
}

}  // namespace glidepath::gateway

#include "client/gateway/marlin_reply.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <utility>

#include "planner/model/characters.h"

namespace glidepath::gateway {
namespace {

using Kind = MarlinReply::Kind;

constexpr auto kOpenings = std::to_array<std::pair<std::string_view, Kind>>({
    {"ERROR", Kind::kFault},
    {"!!", Kind::kFault},
    {"//ACTION:PAUSED", Kind::kNotice},
    {"//ACTION:RESUMED", Kind::kNotice},
    {"//ACTION:PAUSE", Kind::kPause},
    {"//ACTION:RESUME", Kind::kResume},
    {"//ACTION:CANCEL", Kind::kCancel},
    {"// ACTION:PAUSED", Kind::kPause},  // Klipper leaves the pausing to its host.
    {"// ACTION:RESUMED", Kind::kResume},
    {"// ACTION:CANCEL", Kind::kCancel},
    {"ECHO:UNKNOWN COMMAND", Kind::kNotice},
    {"ECHO: COLD EXTRUSION", Kind::kNoExtrusion},
    {"ECHO: TOO LONG EXTRUSION", Kind::kNoExtrusion},
    {"//", Kind::kNotice},
});

std::optional<std::int64_t> NumberIn(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_of("0123456789")));
  std::int32_t number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc())
    return std::nullopt;
  return number;
}

// What is left of a damaged line is not known either, but still has its checksum.
bool NamesUnknownMove(std::string_view upper) {
  const std::size_t quote = upper.find('"', upper.find("UNKNOWN COMMAND"));
  if (quote == std::string_view::npos || upper.find('*') != std::string_view::npos) return false;
  const std::string_view command = upper.substr(quote + 1);
  return command.size() > 2 && command[0] == 'G' && command[1] >= '0' && command[1] <= '3' &&
         (command[2] == ' ' || command[2] == '"');
}

}  // namespace

MarlinReply MarlinReply::Parse(std::string_view line) {
  const std::string upper = UpperCased(line);
  const auto has = [&](std::string_view text) { return upper.find(text) != std::string::npos; };
  MarlinReply reply;
  if (const std::size_t at = upper.find("T:");
      at == 0 || (at != std::string::npos && upper[at - 1] == ' '))
    reply.temperatures = line.substr(at);

  if (upper.starts_with("RESEND") || upper.starts_with("RS ")) {
    if (const auto number = NumberIn(line)) reply = {Kind::kResend, *number};
  } else if (upper.starts_with("ERROR") && (has("LINE") || has("CHECKSUM")) && !has("HALTED")) {
    // It says as much as the Resend that follows, which may be lost.
    const std::size_t at = upper.find("LAST LINE:");
    if (const auto number = at == std::string::npos ? std::nullopt : NumberIn(line.substr(at)))
      reply = {Kind::kResend, *number + 1};
  } else if (upper == "OK" || upper.starts_with("OK ")) {
    reply.kind = Kind::kOk;
  } else if (has("BUSY:") || (!reply.temperatures.empty() && has(" W:"))) {
    reply.kind = Kind::kBusy;
  } else if (NamesUnknownMove(upper)) {
    reply.kind = Kind::kUnknownMove;
  } else if (upper == "START" || upper == "WAIT") {
    reply.kind = upper == "START" ? Kind::kReset : Kind::kIdle;
  } else {
    const auto* found = std::ranges::find_if(
        kOpenings, [&](const auto& entry) { return upper.starts_with(entry.first); });
    if (found != kOpenings.end()) reply.kind = found->second;
  }
  return reply;
}

}  // namespace glidepath::gateway

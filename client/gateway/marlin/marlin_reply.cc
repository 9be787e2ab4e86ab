#include "client/gateway/marlin/marlin_reply.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "client/gateway/printer_commands.h"
#include "planner/base/characters.h"

namespace glidepath::gateway {
namespace {

using ReplyKind = MarlinReply::Kind;
using Phrase = std::pair<std::string_view, ReplyKind>;

// The first that a line starts with decides.
constexpr auto kOpenings = std::to_array<Phrase>({
    {"!!", ReplyKind::kFault},
    {"//ACTION:PAUSED", ReplyKind::kPaused},
    {"//ACTION:RESUMED", ReplyKind::kResumed},
    {"//ACTION:PAUSE", ReplyKind::kPause},
    {"//ACTION:RESUME", ReplyKind::kResume},
    {"//ACTION:CANCEL", ReplyKind::kCancel},
    {"ECHO: COLD EXTRUSION", ReplyKind::kNoExtrusion},
    {"ECHO: TOO LONG EXTRUSION", ReplyKind::kNoExtrusion},
    {"ECHO:BUSY: PAUSED FOR", ReplyKind::kAwaitsOperator},
    {"PRINTER STOPPED DUE TO ERRORS", ReplyKind::kFault},
    {"//", ReplyKind::kNotice},
});

// Marlin also says "Error:" of a missing SD card or a setting out of range, and goes on.
constexpr auto kErrors = std::to_array<Phrase>({
    {"HALTED", ReplyKind::kHalted},
    {"KILL", ReplyKind::kHalted},
    {"STOPPED", ReplyKind::kFault},
    {"HEATERS SWITCHED OFF", ReplyKind::kFault},
    {"RUNAWAY", ReplyKind::kFault},
    {"MINTEMP", ReplyKind::kFault},
    {"MAXTEMP", ReplyKind::kFault},
    {"HEATING FAILED", ReplyKind::kFault},
    {"HOMING FAILED", ReplyKind::kFault},
    {"PROBING FAILED", ReplyKind::kFault},
    {"PROBE FAILED", ReplyKind::kFault},
    {"FAILED TO REACH", ReplyKind::kFault},
    {"BAD PARAMETERS", ReplyKind::kFault},
    {"INVALID EXTRUDER", ReplyKind::kFault},
});

template <typename Number>
std::optional<Number> NumberAfter(std::string_view text, std::string_view label) {
  const std::size_t at = text.find(label);
  if (at == std::string_view::npos) return std::nullopt;
  text.remove_prefix(at + label.size());
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" :N")));
  Number number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc())
    return std::nullopt;
  return number;
}

ReplyKind KindOfError(std::string_view upper) {
  const auto* found = std::ranges::find_if(kErrors, [upper](const Phrase& phrase) {
    return upper.find(phrase.first) != std::string_view::npos;
  });
  return found == kErrors.end() ? ReplyKind::kNotice : found->second;
}

ReplyKind KindOfRemark(std::string_view upper) {
  if (upper == "START") return ReplyKind::kReset;
  if (upper == "WAIT") return ReplyKind::kIdle;
  if (!UnknownCodeIn(upper).empty()) return ReplyKind::kUnknownCommand;
  const auto* found = std::ranges::find_if(
      kOpenings, [upper](const Phrase& phrase) { return upper.starts_with(phrase.first); });
  if (found != kOpenings.end()) return found->second;
  // A build with NO_MOTION_BEFORE_HOMING drops the move.
  if (upper.starts_with("ECHO:HOME ") && upper.ends_with(" FIRST")) return ReplyKind::kFault;
  if (upper.ends_with("INVALID EXTRUDER")) return ReplyKind::kNotice;
  const bool is_heating =
      upper.find("T:") != std::string_view::npos && upper.find(" W:") != std::string_view::npos;
  return is_heating || upper.find("BUSY:") != std::string_view::npos ? ReplyKind::kBusy
                                                                     : ReplyKind::kOther;
}

}  // namespace

MarlinReply MarlinReply::Parse(std::string line) {
  const std::string upper = UpperCased(line);
  MarlinReply reply = {std::move(line)};
  if (const std::size_t at = upper.find("T:");
      at == 0 || (at != std::string::npos && upper[at - 1] == ' '))
    reply.temperatures = reply.text.substr(at);

  if (upper.starts_with("RESEND") || upper.starts_with("RS ")) {
    const auto number = NumberAfter<std::int32_t>(upper, upper[1] == 'E' ? "RESEND" : "RS");
    if (number) reply = {reply.text, Kind::kResend, *number};
  } else if (const auto last = NumberAfter<std::int32_t>(upper, "LAST LINE:")) {
    reply = {reply.text, Kind::kLineError, std::int64_t{*last} + 1};
  } else if (upper == "OK" || upper.starts_with("OK ")) {
    reply.kind = Kind::kOk;
    if (reply.temperatures.empty()) reply.free_blocks = NumberAfter<std::int32_t>(upper, " P");
  } else if (upper.starts_with("ERROR")) {
    reply.kind = KindOfError(upper);
  } else if (upper.starts_with("X:")) {
    reply.kind = Kind::kPosition;
    // What follows is in steps.
    const std::string_view logical = std::string_view{upper}.substr(0, upper.find("COUNT"));
    for (std::size_t axis = 0; axis < reply.position.size(); ++axis)
      reply.position[axis] =
          NumberAfter<double>(logical, std::string{kCoordinateLetters[axis], ':'});
  } else {
    reply.kind = KindOfRemark(upper);
  }
  return reply;
}

}  // namespace glidepath::gateway

// What a line from Marlin, or from firmware that follows it, means to a host.
#pragma once

#include <cstdint>
#include <string_view>

namespace glidepath::gateway {

struct MarlinReply {
  enum class Kind : std::uint8_t {
    kOk,
    kResend,  // Of line `number`; all before it have been taken.
    kBusy,
    kIdle,
    kReset,
    kFault,
    kUnknownMove,  // It has dropped a move, as a build without arcs does.
    kNoExtrusion,  // It makes the move without its filament.
    kNotice,       // For the operator.
    kPause,
    kResume,
    kCancel,
    kOther,
  };

  static MarlinReply Parse(std::string_view line);

  Kind kind = Kind::kOther;
  std::int64_t number = 0;
  std::string_view temperatures = {};
};

}  // namespace glidepath::gateway

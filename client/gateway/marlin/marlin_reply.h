// What a line from Marlin, or from firmware that follows it, means to a host.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "client/gateway/position_tracker.h"

namespace glidepath::gateway {

struct MarlinReply {
  enum class Kind : std::uint8_t {
    kOk,
    kLineError,  // A line was damaged or out of turn. A kResend of `number` follows.
    kResend,     // Of line `number`; all before it have been taken. An "ok" follows.
    kBusy,
    kAwaitsOperator,
    kIdle,
    kPosition,
    kReset,
    kHalted,          // It has turned everything off, and answers no more.
    kFault,           // It runs on, but the job is spoilt.
    kUnknownCommand,  // It has skipped a command, or what is left of a damaged line.
    kNoExtrusion,     // It makes the move without its filament.
    kNotice,          // For the operator.
    kPause,           // It asks the host to pause.
    kPaused,          // It has paused by itself, and parked.
    kResume,
    kResumed,
    kCancel,
    kOther,
  };

  static MarlinReply Parse(std::string line);

  std::string text;
  Kind kind = Kind::kOther;
  std::int64_t number = 0;
  std::string temperatures = {};
  std::optional<std::int64_t> free_blocks = {};  // Of the planner, in a build with ADVANCED_OK.
  Coordinates position = {};
};

}  // namespace glidepath::gateway

#include "planner/read/jsontoolpath/packet_reader.h"

#include <fmt/core.h>

#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath::jsontoolpath {
namespace {

using Kind = JsonReader::Kind;

constexpr std::array<Axis, kMoveAxes> kAxes = {kX, kY, kZ, kE, kE2};

}  // namespace

void PacketReader::ReadCommand() {
  if (json().Peek() != Kind::kObject) {
    json().FailExpecting(R"(a packet, such as {"command": {...}},)");
    return;
  }
  if (shapes_.Read(json())) return RunAndTally();
  const std::uint64_t begin = json().bytes_read();
  JsonPattern& pattern = shapes_.latest().pattern;
  pattern.Clear();
  std::size_t keys = 0;
  bool has_command = false;
  json().Enter(Kind::kObject);
  for (std::string_view key; json().NextKey(key); ++keys) {
    if (key == "comment") {
      if (json().ReadString(key)) RunComment(key);
    } else if (key != "command") {
      packets_.Add(key, command_line());
      json().SkipValue();
    } else if (has_command) {
      json().Fail(code::kSyntax, "the key 'command' appears twice; give each its own packet");
    } else if (command().Parse(json(), pattern)) {
      has_command = true;
      RunAndTally();
    }
  }
  if (has_command && keys == 1) json().CompletePattern(begin, pattern);
}

void PacketReader::RunAndTally() {
  if (!Run()) return functions_.Add(command().function, command_line());
  for (const std::string& name : command().unknown_keys) keys_.Add(name, command_line());
  for (std::uint32_t unused = command().given & ~used_; unused != 0; unused &= unused - 1) {
    keys_.Add(kParameterNames[std::countr_zero(unused)], command_line());
  }
}

void PacketReader::Finish() {
  const auto report = [this](const NameTally& tally, std::string_view noun) {
    if (tally.total() == 0) return;
    diagnostics().Warn(code::kUnknownCommand, tally.first_line(), "skipped " + tally.List(noun));
  };
  report(packets_, "unknown packet");
  report(functions_, "unknown command");
  report(keys_, "unknown key");
}

bool PacketReader::Run() {
  const std::string_view function = command().function;
  used_ = 0;
  if (function == "move") {
    RunMove();
  } else if (function == "comment") {
    if (double ignored = 0; Take(kComment, Kind::kString, ignored)) RunComment(command().comment);
  } else if (function == "set_toolhead_temperature" || function == "wait_for_temperature") {
    RunHeater(function.starts_with("wait"));
  } else if (function == "toggle_fan" || function == "fan_duty") {
    RunFan(function.starts_with("toggle"));
  } else if (function == "change_toolhead") {
    RunToolChange();
  } else if (function == "delay") {
    RunDelay();
  } else if (function == "pause") {
    Emit(Event{.kind = EventKind::kPause, .halt = Halt::kWait, .text = command().function});
  } else {
    return false;
  }
  return true;
}

bool PacketReader::Take(std::size_t parameter, Kind kind, double& value) {
  used_ |= 1U << parameter;
  const Command::Argument& argument = command().arguments[parameter];
  if (command().Has(parameter) && argument.kind == kind) {
    value = argument.number.value;
    if (std::abs(value) <= kMaxMagnitude) return true;
  }
  return RejectArgument(parameter, kind);
}

bool PacketReader::RejectArgument(std::size_t parameter, Kind kind) {
  std::string wanted = fmt::format("a number from -{0} to {0}", kMaxMagnitude);
  if (kind != Kind::kNumber) wanted = kind == Kind::kBool ? "true or false" : "a string";
  return Reject(code::kBadWord, fmt::format("{} needs {} for '{}'", command().function, wanted,
                                            kParameterNames[parameter]));
}

bool PacketReader::TakeIndex(int& index) {
  double value = tool_;
  if (command().Has(kIndex)) {
    if (!Take(kIndex, Kind::kNumber, value)) return false;
    if (!command().arguments[kIndex].number.is_integer || value < 0 || value >= kDevices) {
      return Reject(
          code::kBadWord,
          fmt::format("'index' must be an integer from 0 to {}, with no point or exponent",
                      kDevices - 1));
    }
  }
  index = static_cast<int>(value);
  return true;
}

void PacketReader::RunMove() {
  if (command().Has(kFeedrate) && !Take(kFeedrate, Kind::kNumber, feed_)) return;
  Move move;
  move.start = move.end = position_;
  move.feed = feed_;
  move.kind = command().is_travel ? MotionKind::kRapid : MotionKind::kFeed;
  move.addressing = Addressing::kRelative;
  for (std::size_t i = 0; i < kMoveAxes; ++i) {
    double value = 0;
    if (!command().Has(i)) continue;
    if (!Take(i, Kind::kNumber, value)) return;
    move.end[kAxes[i]] = (command().relative[i] ? position_[kAxes[i]] : 0) + value;
    if (!command().relative[i]) move.Name(kAxes[i]);
  }
  if (command().feature != feature_) {
    feature_ = command().feature;
    Emit(Feature{std::string(feature_)});
  }
  position_ = move.end;
  Emit(move);
}

void PacketReader::RunHeater(bool waits) {
  Event event = {.halt = waits ? Halt::kWait : Halt::kNone, .text = command().function};
  if (!TakeIndex(event.index)) return;
  std::optional<double>& temperature = temperatures_[event.index];
  if (!waits && !Take(kTemperature, Kind::kNumber, temperature.emplace())) return;
  // A wait for a temperature that only meta.json gives must not be taken for "off".
  if (temperature) event.kind = EventKind::kToolHeater;
  event.value = temperature.value_or(0);
  Emit(std::move(event));
}

void PacketReader::RunFan(bool toggles) {
  int index = 0;
  double value = 0;
  if (!TakeIndex(index) || !Take(kValue, toggles ? Kind::kBool : Kind::kNumber, value)) return;
  Fan& fan = fans_[index];
  if (toggles) {
    fan.on = value != 0;
  } else {
    if (value > full_duty_ && full_duty_ < 255) {
      full_duty_ = value > 100 ? 255 : 100;
      Warn(code::kAssumedDefault,
           fmt::format("the fan duty is {}, so duties above 1 are taken to be out of {}", value,
                       full_duty_));
    }
    fan.duty = std::clamp(value > 1 ? value / full_duty_ : value, 0.0, 1.0);
  }
  Emit(Event{.kind = EventKind::kFan,
             .index = index,
             .value = fan.on ? fan.duty : 0,
             .text = command().function});
}

void PacketReader::RunToolChange() {
  if (double ignored = 0; !Take(kIndex, Kind::kNumber, ignored) || !TakeIndex(tool_)) return;
  // Method files name the place of the change, and then travel there themselves.
  std::optional<PlanePoint> place;
  if (command().Has(kPx) || command().Has(kPy)) place = PlanePoint{position_[kX], position_[kY]};
  if (command().Has(kPx) && !Take(kPx, Kind::kNumber, place->first)) return;
  if (command().Has(kPy) && !Take(kPy, Kind::kNumber, place->second)) return;
  Emit(Event{.kind = EventKind::kToolChange,
             .halt = Halt::kWait,
             .index = tool_,
             .text = command().function,
             .position_after = position_,
             .change_position = place});
}

void PacketReader::RunDelay() {
  constexpr double kLongestLikelyS = 3600;
  double seconds = 0;
  if (!Take(kSeconds, Kind::kNumber, seconds)) return;
  if (seconds < 0) {
    Reject(code::kBadWord, "the delay is negative; give 0 seconds or more");
    return;
  }
  if (seconds > kLongestLikelyS) {
    Warn(code::kSuspicious,
         fmt::format("the delay is {} s; a converter may have mistaken its unit", seconds));
  }
  Emit(Dwell{seconds});
}

void PacketReader::RunComment(std::string_view text) {
  constexpr std::size_t kMostBytes = std::size_t{64} * 1024;
  if (StartsInAnyCase(text, "LAYER SECTION")) Emit(Layer{});
  if (text.size() > kMostBytes)
    Warn(code::kIgnored, fmt::format("the comment is cut to {} bytes", kMostBytes));
  Emit(Event{.kind = EventKind::kComment, .text = PrintableText(text.substr(0, kMostBytes))});
}

}  // namespace glidepath::jsontoolpath

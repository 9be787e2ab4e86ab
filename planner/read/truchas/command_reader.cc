#include "planner/read/truchas/command_reader.h"

#include <fmt/core.h>

#include <utility>

#include "planner/base/text.h"

namespace glidepath::truchas {
namespace {

using Kind = JsonReader::Kind;

// In units of the largest component, which is how Truchas rounds it.
double LengthOf(const Vec& travel) {
  const auto [low, high] = std::minmax({std::abs(travel[kX]), std::abs(travel[kY])});
  const double z = std::abs(travel[kZ]);
  const double largest = std::max(high, z);
  if (largest == 0) return 0;
  return largest * std::sqrt(1 + (Square(low / largest) + Square(std::min(high, z) / largest)));
}

}  // namespace

void CommandReader::ReadCommand() {
  std::string_view name;
  if (json().Peek() != Kind::kArray) {
    json().FailExpecting(R"(a command in brackets, such as ["dwell", 1],)");
    return;
  }
  json().Enter(Kind::kArray);
  if (!json().NextElement() || json().Peek() != Kind::kString || !json().ReadString(name)) {
    json().Fail(code::kSyntax, "it must start with its name, in double quotes");
    return;
  }
  name = name.substr(0, name.find_last_not_of(' ') + 1);
  if (name == "moverel") {
    ReadMove();
  } else if (name == "dwell") {
    ReadDwell();
  } else if (name == "setflag" || name == "clrflag") {
    ReadFlags(name == "setflag");
  } else {
    json().Fail(code::kUnknownCommand,
                fmt::format("{} is not a command; there are dwell, moverel, setflag and clrflag",
                            Quoted(name)));
  }
}

bool CommandReader::ReadPositive(std::string_view what, double factor, double& value) {
  JsonNumber number;
  if (json().Peek() != Kind::kNumber)
    return json().FailExpecting(fmt::format("a number for the {}", what));
  if (!json().ReadNumber(number)) return false;
  if (number.value <= 0) {
    return json().Fail(code::kBadNumber,
                       fmt::format("the {} is {}; it must be positive", what, number.value));
  }
  // Within this range, the products and quotients of a move's numbers stay finite.
  constexpr double kLargest = 1e60;
  value = factor * number.value;
  return (value < kLargest && value > 1 / kLargest) ||
         json().Fail(code::kBadNumber, fmt::format("the {} comes to {}; it must be from {} to {}",
                                                   what, value, 1 / kLargest, kLargest));
}

void CommandReader::ReadDwell() {
  double duration_s = 0;
  if (json().NextElement() && ReadPositive("dwell time", options_.scale.time, duration_s) &&
      !json().NextElement() && !json().failed()) {
    Emit(Dwell{duration_s});
    return;
  }
  json().Fail(code::kSyntax, "dwell takes exactly one number, its time");
}

void CommandReader::ReadMove() {
  const Scale& scale = options_.scale;
  Vec travel;
  bool fits = json().NextElement() && json().Peek() == Kind::kArray && json().Enter(Kind::kArray);
  for (const Axis axis : {kX, kY, kZ}) {
    JsonNumber number;
    fits = fits && json().NextElement() && json().ReadNumber(number);
    travel[axis] = scale.coord * number.value;
  }
  if (!fits || json().NextElement()) {
    json().Fail(code::kSyntax, "moverel's displacement must be an array of exactly three numbers");
    return;
  }
  double speed = 0;
  if (!json().NextElement())
    json().Fail(code::kSyntax, "moverel needs a speed after the displacement");
  ReadPositive("speed", scale.speed(), speed);
  double speed_up = kUnlimited;
  bool more = json().NextElement() && ReadPositive("acceleration", scale.acceleration(), speed_up);
  double braking = speed_up;
  more =
      more && json().NextElement() && ReadPositive("deceleration", scale.acceleration(), braking);
  if (more && json().NextElement()) {
    json().Fail(code::kSyntax, "moverel takes at most three numbers after the displacement");
  }
  if (json().failed()) return;

  const double length = LengthOf(travel);
  if (length == 0 || (!options_.as_written && length < kMinMoveLength)) {
    Warn(code::kIgnored, "the move has no length, and is dropped");
    if (length == 0) return;
  }
  SetRamp(Limit::kSpeedUp, speed_up_, speed_up);
  SetRamp(Limit::kBraking, braking_, braking);
  const Vec start = std::exchange(position_, position_ + travel);
  Emit(Move{.start = start,
            .end = position_,
            .feed = speed,
            .written_length = options_.as_written ? length : 0});
}

void CommandReader::SetRamp(Limit limit, double& in_force, double value) {
  if (std::exchange(in_force, value) != value) Emit(LimitChange{.limit = limit, .value = value});
}

void CommandReader::ReadFlags(bool set) {
  std::uint32_t named = 0;
  while (json().NextElement()) {
    JsonNumber flag;
    if (!json().ReadNumber(flag)) return;
    if (!flag.is_integer || flag.value < 0 || flag.value > 31) {
      json().Fail(
          code::kBadNumber,
          fmt::format(
              "a flag must be an integer from 0 to 31, with no point or exponent; this is {}",
              flag.value));
      return;
    }
    named |= 1U << static_cast<unsigned>(flag.value);
  }
  if (named == 0) json().Fail(code::kSyntax, "it needs at least one flag");
  flags_ = set ? flags_ | named : flags_ & ~named;
  Emit(FlagChange{flags_});
}

}  // namespace glidepath::truchas

#include "planner/output/commands/gcode/gcode_writer.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "planner/base/characters.h"

namespace glidepath {
namespace {

constexpr int kFeedDecimals = 4;

std::int64_t FeedUnits(double feed) {
  return std::max<std::int64_t>(1, ToUnits(feed * 60, kFeedDecimals));
}

}  // namespace

std::string_view MotionCode(const Move& move, bool is_rapid) {
  if (move.arc) return move.arc->sweep < 0 ? "G2" : "G3";
  return is_rapid ? "G0" : "G1";
}

std::string NameOfCommand(std::string_view command) {
  std::string_view number = Trimmed(command.substr(std::min<std::size_t>(1, command.size())));
  const std::size_t end = std::min(number.size(), number.find_first_not_of("0123456789."));
  if (end == 0 || number.substr(end).starts_with('_')) return UpperCased(FirstWord(command));
  number = number.substr(0, end);
  while (number.size() > 1 && number[0] == '0' && IsDigit(number[1])) number.remove_prefix(1);
  return Upper(command[0]) + std::string(number);
}

std::string SpindleCommand(const Event& event) {
  if (event.index == 0) return "M5";
  const std::string_view words = std::string_view{event.text}.substr(0, event.text.find('('));
  const bool has_speed = event.value != 0 || words.find_first_of("Ss") != std::string_view::npos;
  return (event.index < 0 ? "M4" : "M3") +
         (has_speed ? " S" + DecimalText(std::abs(event.value), 3) : "");
}

std::string_view CoolantCommand(const Event& event) {
  if (event.value == 0) return "M9";
  return event.value == 1 ? "M7" : "M8";
}

void GcodeWriter::AddMotion(std::string_view code, const Move& move, const Stride& stride) {
  WarnOfAssumed(stride);
  if (text().muted()) return;
  const int decimals = position().decimals();
  text().Add(code);
  for (std::size_t axis = 0; axis < kAxisLetters.size(); ++axis) {
    if (stride.absolute[axis]) text().AddWord(kAxisLetters[axis], stride.to[axis], decimals);
    if (stride.relative[axis]) text().AddWord(kAxisLetters[axis], stride.travel(axis), decimals);
  }
  if (!move.arc) return;
  const PlaneAxes axes = AxesOf(move.arc->plane);
  Vec center;
  center[axes.first] = move.arc->center.first;
  center[axes.second] = move.arc->center.second;
  for (const Axis axis : {kX, kY, kZ}) {
    if (axis == axes.normal) continue;
    text().AddWord(static_cast<char>('I' + axis),
                   ToUnits(center[axis] - origin()[axis], decimals) - stride.from[axis], decimals);
  }
}

void GcodeWriter::AddFeed(double feed) {
  const std::int64_t units = FeedUnits(feed);
  if (std::exchange(feed_, units) != units) text().AddWord('F', units, kFeedDecimals);
}

bool GcodeWriter::HasFeed(double feed) const { return feed_ == FeedUnits(feed); }

void GcodeWriter::AssumeFeed(double feed) { feed_ = FeedUnits(feed); }

void GcodeWriter::WriteWords(const FrameChange& change, const Vec& bias) {
  const int decimals = position().decimals();
  text().Add(change.code);
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (!change.axes[axis]) continue;
    text().AddWord(axis < kE ? kAxisLetters[axis] : 'E',
                   ToUnits(change.words[axis] + bias[axis], decimals), decimals);
  }
  if (change.tool_radius) text().AddWord('R', ToUnits(*change.tool_radius, decimals), decimals);
  text().Add("\n");
}

void GcodeWriter::Declare(const FrameChange& change) {
  WriteWords(change);
  for (std::size_t axis = 0; axis < kAxisLetters.size(); ++axis) {
    if (change.axes[axis])
      position().Declare(axis, ToUnits(change.words[axis], position().decimals()));
  }
}

// The opening keeps the text from being one of the comments that programs act on.
void GcodeWriter::WriteComment(std::string_view comment) {
  WriteInertText("; note: ", comment, "", text());
}

void GcodeWriter::Apply(const Layer& /*layer*/) { text().AddLine(";LAYER_CHANGE"); }

void GcodeWriter::Apply(const Feature& feature) {
  WriteInertText(";TYPE:", std::string_view{feature.name}.substr(0, 64), "", text());
}

void GcodeWriter::Apply(const FlagChange& change) {
  const std::uint32_t earlier = std::exchange(flags_, change.flags);
  // Off before on, so that two flags for one device leave it on.
  for (const bool sets : {false, true}) {
    const std::uint32_t turned = sets ? flags_ & ~earlier : earlier & ~flags_;
    for (std::uint32_t flag = 0; flag < 32; ++flag) {
      if ((turned >> flag & 1U) == 0) continue;
      const auto found = setup().machine.flag_commands.find(flag);
      if (found == setup().machine.flag_commands.end()) {
        omissions().Warn(
            code::kLeftOut,
            fmt::format("flag {} is not written; name its commands in the machine's flag_commands",
                        flag));
        continue;
      }
      const std::string& lines = sets ? found->second.set : found->second.clear;
      text().Add(lines);
      if (!lines.empty() && !lines.ends_with('\n')) text().Add("\n");
      ForgetModes();
    }
  }
}

void GcodeWriter::FollowMotionOf(const Event& event) {
  if (!event.position_after) return;
  position().Relocate(*event.position_after);
  position().Forget();
}

// The preamble has put the tool where the job goes on from.
void GcodeWriter::RestatePosition(AxisSet shifted, AxisSet placed) {
  if (shifted.any())
    Declare({.code = "G92", .axes = shifted, .words = position().planned() - origin()});
  position().Restate(placed);
}

void GcodeWriter::RestateFlags() { Apply(FlagChange{std::exchange(flags_, 0)}); }

void WriteInertText(std::string_view opening, std::string_view text, std::string_view closing,
                    CommandText& out) {
  // Leaves room for a line number and a checksum in the shortest line buffer.
  constexpr std::size_t kWidth = 64;
  constexpr std::string_view kActive = "()!?~;*%#\\\"$@{}";
  do {
    const std::size_t blank = text.rfind(' ', kWidth - 1);
    const std::size_t size = text.size() > kWidth && blank != std::string_view::npos
                                 ? blank + 1
                                 : std::min(kWidth, text.size());
    std::string line{text.substr(0, size)};
    text.remove_prefix(size);
    std::ranges::replace_if(
        line,
        [&](char c) { return c < ' ' || c > '~' || kActive.find(c) != std::string_view::npos; },
        ' ');
    line.erase(line.find_last_not_of(' ') + 1);
    out.Add(opening);
    out.Add(line);
    out.AddLine(closing);
  } while (!text.empty());
}

}  // namespace glidepath

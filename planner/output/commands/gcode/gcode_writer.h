// What the G-code of mills and printers has in common: moves, flags and comments.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "planner/output/commands/writer.h"

namespace glidepath {

class GcodeWriter : public Writer {
 protected:
  GcodeWriter(const WriterSetup& setup, WrittenPosition position, Diagnostics& diagnostics)
      : Writer(setup, NameOf(*setup.options.target), position, diagnostics) {}

  void Apply(const FlagChange& change) final;
  void Apply(const Layer& layer) final;
  void Apply(const Feature& feature) final;
  using Writer::Apply;

  // The code, the axis words and an arc's centre, without the end of the line.
  void AddMotion(std::string_view code, const Move& move, const Stride& stride);
  // Adds F, unless it is in force.
  void AddFeed(double feed);
  void ForgetFeed() { feed_ = 0; }
  [[nodiscard]] bool HasFeed(double feed) const;
  // Takes this feed to be in force, and writes nothing.
  void AssumeFeed(double feed);
  // Writes the code with the change's axis words, each plus its part of `bias`.
  void WriteWords(const FrameChange& change, const Vec& bias = {});
  // Writes G92.
  void Declare(const FrameChange& change);
  void WriteComment(std::string_view comment);
  // After an event that may move the tool, no axis is known to be where it was.
  void FollowMotionOf(const Event& event);
  // At a restart point. `shifted` has the axes whose origin the skipped part has moved, and
  // `placed` those whose position the next move is to give.
  void RestatePosition(AxisSet shifted, AxisSet placed);
  // Writes the flags that were set before a restart point.
  void RestateFlags();
  // A beam that is left on would burn through the part.
  void ClearFlags() { Apply(FlagChange{}); }
  // A machine's own commands may have changed any mode.
  virtual void ForgetModes() = 0;

  [[nodiscard]] Dialect target() const { return *setup().options.target; }

 private:
  std::int64_t feed_ = 0;
  std::uint32_t flags_ = 0;
};

std::string_view MotionCode(const Move& move, bool is_rapid);
// In upper case and in its shortest form, so that "m03 S1" gives "M3".
std::string NameOfCommand(std::string_view command);
// M3, M4 or M5, as the event has it.
std::string SpindleCommand(const Event& event);
std::string_view CoolantCommand(const Event& event);

// Writes a document's text so that no controller or sender can take it for a command.
// It takes as many lines as the text needs, each between `opening` and `closing`. What a controller
// acts on even within a comment, such as grbl's ! and ~, becomes a blank.
void WriteInertText(std::string_view opening, std::string_view text, std::string_view closing,
                    CommandText& out);

}  // namespace glidepath

// Reports what a target cannot do, so that nothing is dropped in silence.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "planner/base/name_tally.h"
#include "planner/model/diagnostics.h"

namespace glidepath {

class Omissions {
 public:
  // The diagnostics must outlive this.
  Omissions(std::string_view target, Diagnostics& diagnostics)
      : target_(target), diagnostics_(diagnostics) {}

  // `line` is 0 unless `source` is a command's number.
  void set_place(Source source, Source line) {
    source_ = source;
    line_ = line;
  }
  // Before a restart point, only errors count.
  void set_skipping(bool skipping) { skipping_ = skipping; }

  // The job cannot be written: "TARGET has no WHAT; MEND". Reported once.
  void Refuse(std::string_view what, std::string_view mend);
  void Fail(std::string message);
  void Warn(std::string_view code, std::string message);

  // These count a command by its first word.
  void LeaveOut(std::string_view command);
  void PassUnchecked(std::string_view command);
  void NoteSkipped(std::string_view command);
  // A wait is told apart, since the job may depend on it.
  void LeaveOut(const Event& event);

  void Finish();

  [[nodiscard]] const std::string& target() const { return target_; }

 private:
  [[nodiscard]] Source line() const { return line_ > 0 ? line_ : std::max<Source>(1, source_); }
  [[nodiscard]] std::string Placed(std::string message) const;

  std::string target_;
  Diagnostics& diagnostics_;
  Source source_ = 0;
  Source line_ = 0;
  bool skipping_ = false;
  std::set<std::string> errors_;
  NameTally left_out_;
  NameTally waits_left_out_;
  NameTally unchecked_;
  NameTally skipped_;
};

std::string_view FirstWord(std::string_view command);

}  // namespace glidepath

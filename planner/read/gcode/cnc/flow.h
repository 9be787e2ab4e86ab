// O-words: subroutines, conditions and loops. Decides which line of a program runs next.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "planner/read/gcode/cnc/parameters.h"
#include "planner/read/gcode/line.h"
#include "planner/read/line_reader.h"

namespace glidepath::gcode {

// Jumps by seeking in the document, so a loop or a subroutine of any length takes no memory.
// The reader and the parameters must outlive it.
class Flow {
 public:
  static constexpr std::size_t kMaxCallDepth = 9;
  static constexpr std::size_t kMaxLabels = 100000;

  Flow(LineReader& lines, Parameters& parameters) : lines_(lines), parameters_(parameters) {}

  // While this is true, only O-word lines matter.
  [[nodiscard]] bool skipping() const { return skip_.has_value(); }
  // The line of the latest jump back, or 0.
  [[nodiscard]] Source jump_line() const { return jump_line_; }

  // `text` is the words of the line last read, which start with O. After a fault, nothing can be
  // said of the rest of the program.
  bool Run(std::string_view text, Line& line);
  // Call at the end of the document, if the program has not ended before.
  bool Finish(Diagnostics& diagnostics) const;

 private:
  enum class Word : std::uint8_t {
    kSub,
    kEndsub,
    kCall,
    kReturn,
    kIf,
    kElseif,
    kElse,
    kEndif,
    kWhile,
    kEndwhile,
    kDo,
    kBreak,
    kContinue,
    kRepeat,
    kEndrepeat,
  };

  struct Statement {
    std::string label;
    Word word = Word::kSub;
    std::string_view rest;
  };

  // What a label opens.
  struct Construct {
    Word word = Word::kSub;
    LineReader::Mark start;  // Of the opening line.
    LineReader::Mark body;
  };

  // Its state within one call.
  struct Progress {
    bool branch_taken = false;
    double repeats_left = 0;
  };

  struct Frame {
    std::map<std::string, Construct>* constructs = nullptr;
    std::map<std::string, Progress> progress = {};
    std::string label = {};
    LineReader::Mark return_to = {};
  };

  struct Skip {
    std::string label;
    std::uint32_t until = 0;  // A bit for each Word.
    bool runs_it = false;
    Source from = 0;
  };

  bool ParseLabel(std::string_view& text, std::string& label, Line& line) const;
  bool Dispatch(Statement& statement, Line& line);
  bool RunSubroutineWord(Statement& statement, Line& line);
  bool RunCall(Statement& statement, Line& line);
  bool RunBranchWord(Statement& statement, Line& line);
  bool RunLoopWord(Statement& statement, Line& line);
  bool RunRepeatWord(Statement& statement, Line& line);

  bool TakeArgument(Statement& statement, double& value, Line& line) const;
  bool Open(const Statement& statement, std::map<std::string, Construct>& constructs, Line& line);
  const Construct* Opened(const Statement& statement, std::initializer_list<Word> words,
                          Line& line);
  void SkipTo(const Statement& statement, std::initializer_list<Word> words, bool runs_it);
  void JumpTo(const LineReader::Mark& mark);

  LineReader& lines_;
  Parameters& parameters_;
  std::map<std::string, Construct> subroutines_;
  // Other labels are local to their subroutine; "" is the main program.
  std::map<std::string, std::map<std::string, Construct>> scopes_;
  std::size_t labels_ = 0;
  std::vector<Frame> frames_ = {{.constructs = &scopes_[""]}};
  std::optional<Skip> skip_;
  Source jump_line_ = 0;
};

}  // namespace glidepath::gcode

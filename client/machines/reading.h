// What the readers of machine files share: loading, numbers, and faults that name their place.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace glidepath::machines {

struct Place {
  std::filesystem::path file;
  std::size_t line = 0;  // 0 is the file as a whole.
};

struct TextFile {
  std::filesystem::path path;
  std::string text;  // With '\n' alone at the end of a line.
};

// A setting as it was written.
struct Value {
  std::string name;
  std::string text;
  Place place;
};

// The reading of one machine, from however many files. It keeps the first fault, so a reader can
// carry on with stand-in values and need not check each step.
class Reading {
 public:
  // `kind` is how messages name the files, such as "machine".
  explicit Reading(std::string_view kind) : kind_(kind) {}

  // The text is empty after a fault.
  TextFile Load(const std::filesystem::path& path);
  // A file that another names at `from`.
  TextFile LoadNamed(const std::filesystem::path& path, const Place& from);

  // These give 1 after a fault. `unit` multiplies the number before its range is checked.
  double Number(const Value& value, double unit = 1);
  double Positive(const Value& value, double unit = 1);
  double NotNegative(const Value& value, double unit = 1);

  void Fail(const Place& place, std::string_view cause);
  // For what the machine will do differently from the plan.
  void Warn(const Place& place, std::string_view cause);

  [[nodiscard]] bool failed() const { return !status_.ok(); }
  [[nodiscard]] const absl::Status& status() const { return status_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  double AtLeast(const Value& value, double unit, double least);
  [[nodiscard]] std::string Message(const Place& place, std::string_view cause) const;

  std::string_view kind_;
  std::size_t files_ = 0;
  std::size_t bytes_ = 0;
  absl::Status status_;
  std::vector<std::string> warnings_;
};

// Nothing, unless all of the text is one finite number.
std::optional<double> ParseNumber(std::string_view text);

// Removes the first run of characters that are not blank, and returns it.
std::string_view TakeWord(std::string_view& text);

// Calls `visit(line, place)` for each line, until the reading has failed.
template <typename Visit>
// NOLINTNEXTLINE(misc-no-recursion): a line may include a file, within the reading's bounds.
void ForEachLine(const TextFile& file, const Reading& reading, Visit visit) {
  Place place = {file.path};
  for (std::size_t start = 0; start < file.text.size() && !reading.failed();) {
    const std::size_t end = std::min(file.text.find('\n', start), file.text.size());
    ++place.line;
    visit(std::string_view{file.text}.substr(start, end - start), place);
    start = end + 1;
  }
}

}  // namespace glidepath::machines

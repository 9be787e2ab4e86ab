#include "client/machines/reading.h"

#include <fmt/core.h>

#include <charconv>
#include <fstream>

#include "planner/base/characters.h"
#include "planner/base/document.h"
#include "planner/base/text.h"
#include "planner/machine/machine.h"
#include "planner/read/text_stream.h"

namespace glidepath::machines {
namespace {

constexpr std::size_t kMaxFileBytes = std::size_t{1} << 20U;
constexpr std::size_t kMaxTotalBytes = 8 * kMaxFileBytes;
constexpr std::size_t kMaxFiles = 256;
constexpr std::size_t kMaxWarnings = 20;

// Text that was copied from a web page or a chat has these for its spaces.
std::string WithPlainSpaces(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  std::string plain;
  for (std::size_t at = 0; (at = text.find(kNoBreakSpace)) != std::string_view::npos;) {
    plain.append(text.substr(0, at)) += ' ';
    text.remove_prefix(at + kNoBreakSpace.size());
  }
  return plain.append(text);
}

}  // namespace

TextFile Reading::Load(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes(kMaxFileBytes + 1, '\0');
  file.read(bytes.data(), kMaxFileBytes + 1);
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  bytes_ += bytes.size();
  if (!file.is_open() || file.bad()) Fail({path}, "it cannot be read");
  if (bytes.size() > kMaxFileBytes) Fail({path}, "it is larger than 1 MiB");
  if (failed()) return {path, ""};
  const MemoryDocument document(std::move(bytes));
  const absl::StatusOr<std::string> text = ReadText(document, 2 * kMaxFileBytes);
  if (!text.ok()) Fail({path}, MessageOf(text.status()));
  return {path, WithPlainSpaces(text.value_or(""))};
}

TextFile Reading::LoadNamed(const std::filesystem::path& path, const Place& from) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored))
    Fail(from, fmt::format("there is no file {}; copy it along with this one", path.string()));
  if (++files_ > kMaxFiles || bytes_ > kMaxTotalBytes) {
    Fail(from, fmt::format("the includes come to over {} files or 8 MiB; check that no file "
                           "includes itself",
                           kMaxFiles));
  }
  return failed() ? TextFile{path, ""} : Load(path);
}

double Reading::Number(const Value& value, double unit) {
  return AtLeast(value, unit, -kMaxMagnitude);
}
double Reading::Positive(const Value& value, double unit) {
  return AtLeast(value, unit, kMinLimit);
}
double Reading::NotNegative(const Value& value, double unit) { return AtLeast(value, unit, 0); }

double Reading::AtLeast(const Value& value, double unit, double least) {
  const std::optional<double> number = ParseNumber(value.text);
  if (number && *number * unit >= least && *number * unit <= kMaxMagnitude) return *number * unit;
  Fail(value.place, number ? fmt::format("{} is {}; it must be from {:g} to {:g}", value.name,
                                         *number, least / unit, kMaxMagnitude / unit)
                           : fmt::format("{} is {}; it must be a number, such as 12.5", value.name,
                                         Quoted(value.text)));
  return 1;
}

void Reading::Fail(const Place& place, std::string_view cause) {
  if (!failed()) status_ = absl::InvalidArgumentError(Message(place, cause));
}

void Reading::Warn(const Place& place, std::string_view cause) {
  if (warnings_.size() < kMaxWarnings) warnings_.push_back(Message(place, cause));
}

std::string Reading::Message(const Place& place, std::string_view cause) const {
  const std::string line = place.line > 0 ? fmt::format("line {}: ", place.line) : "";
  return PrintableText(fmt::format("{} file {}: {}{}", kind_, place.file.string(), line, cause));
}

std::optional<double> ParseNumber(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double number = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, fault] = std::from_chars(text.data(), end, number);
  if (fault != std::errc{} || stop != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

std::string_view TakeWord(std::string_view& text) {
  SkipBlanks(text);
  const std::string_view word = text.substr(0, text.find_first_of(" \t"));
  text.remove_prefix(word.size());
  return word;
}

}  // namespace glidepath::machines

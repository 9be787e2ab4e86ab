#include "client/gateway/job_spool.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "client/code_words.h"
#include "planner/model/characters.h"
#include "planner/model/temporary_file.h"
#include "planner/model/text.h"

namespace glidepath::gateway {
namespace {

struct Record {
  Place place;
  std::size_t bytes;
};

// What is left of Marlin's 95 bytes beside the longest line number and checksum.
constexpr std::size_t kMarlinBytes = 79;

absl::Status DiskFailure() {
  return absl::InternalError("the job cannot be kept in the temporary directory: " +
                             std::generic_category().message(errno));
}

// Of the comment in parentheses that `text` starts with. One that is not closed runs to the end.
std::size_t CommentSize(std::string_view text) {
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '(') ++depth;
    if (text[at] == ')' && --depth == 0) return at + 1;
  }
  return text.size();
}

// A printer takes any semicolon for a comment's start, and a mill only one outside parentheses.
std::string_view BeforeSemicolon(std::string_view line, Dialect firmware) {
  const bool is_mill = firmware == Dialect::kGrbl || firmware == Dialect::kLinuxCnc;
  std::size_t at = 0;
  while (at < line.size() && line[at] != ';')
    at += is_mill && line[at] == '(' ? CommentSize(line.substr(at)) : 1;
  return line.substr(0, at);
}

bool Fits(std::string_view command, Dialect firmware, std::uint64_t number) {
  // The gateway's own commands take line numbers too.
  if (firmware == Dialect::kMarlin)
    return fmt::formatted_size("N{} {}*255", 2 * number + 100, command) <= 95;
  if (firmware != Dialect::kGrbl) return true;
  // grbl drops blanks, and acts at once on these wherever they stand.
  return command.size() - std::ranges::count(command, ' ') < 80 && command.size() < 120 &&
         std::ranges::none_of(command,
                              [](char c) { return c < ' ' || c >= '~' || c == '!' || c == '?'; });
}

}  // namespace

double SpooledLine::dwell() const {
  const std::vector<CodeWord> words = CodeWordsOf(text);
  const auto time = std::ranges::find(words, 'P', &CodeWord::letter);
  const auto dwells = [](const CodeWord& word) { return word.Is('G', 4); };
  if (time == words.end() || std::ranges::none_of(words, dwells)) return 0;
  return std::clamp(time->number.value_or(0), 0.0, 1e9);
}

absl::StatusOr<JobSpool> JobSpool::Create(Dialect firmware) {
  const int descriptor = OpenTemporaryFile();
  File file(descriptor < 0 ? nullptr : fdopen(descriptor, "w+b"), std::fclose);
  if (!file) return DiskFailure();
  return JobSpool(std::move(file), firmware);
}

absl::Status JobSpool::Add(std::string_view line, Place place) {
  line = Trimmed(line.substr(0, line.find('\r')));
  while (line.starts_with('(')) {
    const std::string_view message = line.substr(0, CommentSize(line));
    if (absl::Status status = Write(message, place); !status.ok()) return status;
    line = Trimmed(line.substr(message.size()));
  }
  return AddCommand(std::string(Trimmed(BeforeSemicolon(line, firmware_))), place);
}

absl::Status JobSpool::AddCommand(std::string text, Place place) {
  const std::string name = UpperCased(text.substr(0, text.find(' ')));
  // The line numbers are ours to set.
  if (text.empty() || name == "M110") return absl::OkStatus();
  if (firmware_ == Dialect::kMarlin && (name == "M117" || name == "M118")) {
    text.resize(std::min(text.size(), kMarlinBytes));
    std::ranges::replace(text, '*', ' ');
  }
  place.command = ++commands_;
  if (!Fits(text, firmware_, commands_)) {
    return absl::FailedPreconditionError(
        fmt::format("{} cannot take the command {} of line {}: it is too long, or has a "
                    "character that the link reserves",
                    NameOf(firmware_), Quoted(text), place.source));
  }
  if (commands_ == 1) first_command_ = text;
  if (name[0] == 'M' || name[0] == 'T') NoteUses(text);
  return Write(text, place);
}

void JobSpool::NoteUses(std::string_view command) {
  const auto note = [this](const CodeWord& word) {
    constexpr double kHighest = 999;
    if (const double number = word.number.value_or(-1); number >= 0 && number <= kHighest)
      used_.emplace(word.letter(), static_cast<int>(number));
  };
  const std::vector<CodeWord> words = CodeWordsOf(command);
  note(words.front());
  const auto tool = std::ranges::find(words, 'T', &CodeWord::letter);
  if (tool != words.end() && (words.front().Is('M', 104) || words.front().Is('M', 109)))
    note(*tool);
}

absl::Status JobSpool::Write(std::string_view text, const Place& place) {
  const Record record = {place, text.size()};
  const bool written = std::fwrite(&record, sizeof record, 1, file_.get()) == 1 &&
                       std::fwrite(text.data(), text.size(), 1, file_.get()) == 1;
  return written ? absl::OkStatus() : DiskFailure();
}

absl::Status JobSpool::Rewind() {
  return std::fflush(file_.get()) == 0 && std::fseek(file_.get(), 0, SEEK_SET) == 0
             ? absl::OkStatus()
             : DiskFailure();
}

absl::StatusOr<std::optional<SpooledLine>> JobSpool::Next() {
  Record record = {};
  if (std::fread(&record, sizeof record, 1, file_.get()) != 1) {
    if (std::ferror(file_.get()) != 0) return DiskFailure();
    return std::optional<SpooledLine>();
  }
  SpooledLine line = {std::string(record.bytes, ' '), record.place};
  if (std::fread(line.text.data(), record.bytes, 1, file_.get()) != 1) return DiskFailure();
  return line;
}

}  // namespace glidepath::gateway

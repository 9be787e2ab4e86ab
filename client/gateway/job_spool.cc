#include "client/gateway/job_spool.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <system_error>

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
  constexpr std::string_view kOpening = "G4 P";
  double value = 0;
  if (text.starts_with(kOpening))
    std::from_chars(&text[kOpening.size()], text.data() + text.size(), value);
  return value >= 0 ? std::min(value, 1e9) : 0;
}

absl::StatusOr<JobSpool> JobSpool::Create(Dialect firmware) {
  const int descriptor = OpenTemporaryFile();
  File file(descriptor < 0 ? nullptr : fdopen(descriptor, "w+b"), std::fclose);
  if (!file) return DiskFailure();
  return JobSpool(std::move(file), firmware);
}

absl::Status JobSpool::Add(std::string_view line, Place place) {
  std::string text{Trimmed(line.substr(0, line.find_first_of(";\r")))};
  const std::string name = UpperCased(text.substr(0, text.find(' ')));
  // The line numbers are ours to set.
  if (text.empty() || name == "M110") return absl::OkStatus();
  if (!text.starts_with('(')) {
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
    if (name.size() <= 4 && name[0] != 'G' && used_.size() < 1000) used_.insert(name);
  }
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

#include "client/machine_file.h"

#include <array>

#include "client/machines/formats.h"
#include "client/machines/json.h"
#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath {
namespace {

using machines::Reading;
using machines::TextFile;

struct FormatRow {
  bool (*shows_in)(std::string_view line);
  v1::Machine (*read)(const TextFile&, Reading&);
};

// The first match wins, since a Klipper macro may hold Marlin's commands.
constexpr std::array kFormats = {FormatRow{machines::IsKlipperLine, machines::ReadKlipper},
                                 FormatRow{machines::IsLinuxCncLine, machines::ReadLinuxCnc},
                                 FormatRow{machines::IsGrblLine, machines::ReadGrbl},
                                 FormatRow{machines::IsMarlinLine, machines::ReadMarlin}};

const FormatRow* FormatOf(std::string_view text) {
  for (const FormatRow& format : kFormats) {
    for (std::string_view rest = text; !rest.empty();) {
      if (format.shows_in(Trimmed(TakeLine(rest)))) return &format;
    }
  }
  return nullptr;
}

v1::Machine ReadAnyFormat(const TextFile& file, Reading& reading) {
  const std::size_t first = file.text.find_first_not_of(" \t\n");
  const bool is_json = first != std::string::npos && file.text[first] == '{';
  if (const FormatRow* const format = is_json ? nullptr : FormatOf(file.text))
    return format->read(file, reading);
  v1::Machine machine;
  if (is_json || file.path.extension() == ".json") {
    ReadJson(file, machine, reading);
  } else {
    reading.Fail({file.path},
                 "it is none of JSON, Klipper's printer.cfg, a LinuxCNC INI, and the answer to "
                 "grbl's $$ or Marlin's M503");
  }
  return machine;
}

}  // namespace

absl::StatusOr<v1::Machine> ReadMachineFile(const std::filesystem::path& path,
                                            std::vector<std::string>* warnings) {
  Reading reading("machine");
  v1::Machine machine = ReadAnyFormat(reading.Load(path), reading);
  if (reading.failed()) return reading.status();
  if (warnings != nullptr) *warnings = reading.warnings();
  if (machine.name().empty()) machine.set_name(PrintableText(path.stem().string()));
  return machine;
}

absl::StatusOr<v1::Setup> ReadSetupFile(const std::filesystem::path& path) {
  Reading reading("setup");
  v1::Setup setup;
  if (path.extension() == ".tbl" || path.extension() == ".var")
    reading.Fail({path},
                 "a setup is JSON; LinuxCNC's own files are read through its INI, as the machine");
  ReadJson(reading.Load(path), setup, reading);
  if (reading.failed()) return reading.status();
  return setup;
}

}  // namespace glidepath

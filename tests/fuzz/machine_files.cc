#include <google/protobuf/stubs/logging.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "client/machine_file.h"
#include "planner/base/text.h"
#include "proto/wire/from_proto.h"
#include "tests/fuzz/require.h"
#include "tests/fuzz/targets.h"

namespace glidepath::fuzz {
namespace {

struct Folder {
  Folder() {
    std::string name = std::filesystem::temp_directory_path() / "glidepath-fuzz-XXXXXX";
    Require(mkdtemp(name.data()) != nullptr, "there is a temporary directory");
    path = name;
  }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path;
};

void WriteFiles(std::string_view input, const std::filesystem::path& folder) {
  for (const char* name : {"machine", "more.inc", "tool.tbl", "mill.var"}) {
    std::string text(input.substr(0, input.find(kBetween)));
    input.remove_prefix(std::min(input.size(), text.size() + kBetween.size()));
    // With no slash, an include cannot name a file outside the folder.
    std::ranges::replace(text, '/', '_');
    std::ofstream(folder / name, std::ios::binary) << text;
  }
}

void CheckPrintable(const std::string& message) {
  Require(!message.empty() && message == PrintableText(message), "a message is printable", message);
}

}  // namespace

void MachineFile(std::string_view input) {
  static const Folder folder;
  const google::protobuf::LogSilencer silence;
  WriteFiles(input, folder.path);
  std::vector<std::string> warnings;
  const absl::StatusOr<v1::Machine> machine = ReadMachineFile(folder.path / "machine", &warnings);
  std::ranges::for_each(warnings, CheckPrintable);
  absl::Status status = machine.status();
  if (machine.ok()) {
    v1::Job job;
    Require(job.mutable_machine()->ParseFromString(machine->SerializeAsString()),
            "a machine that was read can be sent");
    status = OptionsFromProto(job).status();
  }
  if (status.ok()) return;
  Require(absl::IsInvalidArgument(status), "a faulty machine is the user's fault",
          status.ToString());
  CheckPrintable(MessageOf(status));
}

}  // namespace glidepath::fuzz

#include "proto/wire/machine_files.h"

#include <google/protobuf/stubs/logging.h>

#include <algorithm>
#include <list>

#include "planner/base/text.h"
#include "proto/wire/from_proto.h"
#include "tests/fuzz/require.h"
#include "tests/fuzz/targets.h"

namespace glidepath::fuzz {
namespace {

void CheckPrintable(const std::string& message) {
  Require(!message.empty() && message == PrintableText(message), "a message is printable", message);
}

}  // namespace

void MachineFile(std::string_view input) {
  const google::protobuf::LogSilencer silence;
  std::list<MemoryDocument> texts;
  MemoryFiles::Documents documents;
  for (const char* name : {"machine", "more.inc", "tool.tbl", "mill.var"}) {
    const std::string text(input.substr(0, input.find(kBetween)));
    input.remove_prefix(std::min(input.size(), text.size() + kBetween.size()));
    documents[name] = &texts.emplace_back(text);
  }
  std::vector<Diagnostic> warnings;
  const absl::StatusOr<v1::Machine> machine =
      ReadMachineMessage(*MemoryFiles::Make(documents), "machine", warnings);
  for (const Diagnostic& warning : warnings) CheckPrintable(warning.message);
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

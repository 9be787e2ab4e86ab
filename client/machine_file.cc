#include "client/machine_file.h"

#include "planner/machine/config/reader.h"
#include "proto/wire/machine_files.h"

namespace glidepath {

absl::StatusOr<v1::Machine> ReadMachineFile(const std::filesystem::path& path,
                                            std::vector<std::string>* warnings) {
  std::vector<Diagnostic> found;
  absl::StatusOr<v1::Machine> machine = ReadMachineMessage(DiskFolder(), path.native(), found);
  if (!machine.ok() || warnings == nullptr) return machine;
  warnings->clear();
  for (const Diagnostic& warning : found)
    warnings->push_back(
        config::MessageAt("machine", {warning.file, warning.source}, warning.message));
  return machine;
}

absl::StatusOr<v1::Setup> ReadSetupFile(const std::filesystem::path& path) {
  return ReadSetupMessage(DiskFolder(), path.native());
}

}  // namespace glidepath

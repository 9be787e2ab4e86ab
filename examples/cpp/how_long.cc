// how_long HOST:PORT MACHINE_FILE JOB_FILE
// Asks a server how many seconds a job takes.

#include <fstream>
#include <iostream>

#include "client/client.h"
#include "client/machine_file.h"

namespace {

int Fail(const absl::Status& status) {
  std::cerr << status << '\n';
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return Fail(absl::InvalidArgumentError("give HOST:PORT MACHINE_FILE JOB_FILE"));
  const absl::StatusOr<glidepath::v1::Machine> machine = glidepath::ReadMachineFile(argv[2]);
  if (!machine.ok()) return Fail(machine.status());
  std::ifstream document(argv[3], std::ios::binary);
  if (!document) return Fail(absl::NotFoundError(argv[3]));

  glidepath::v1::Job job;
  *job.mutable_machine() = *machine;
  const auto estimate = glidepath::Client::Connect(argv[1]).Estimate(job, document);
  if (!estimate.ok()) return Fail(estimate.status());
  for (const glidepath::v1::Diagnostic& diagnostic : estimate->diagnostics())
    std::cerr << diagnostic.message() << '\n';
  if (!estimate->has_summary()) return 1;
  std::cout << estimate->summary().duration_s() << '\n';
}

// libFuzzer's entry points. One program serves every target: fuzzer --target=NAME [FLAGS] [FOLDERS]

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "tests/fuzz/require.h"
#include "tests/fuzz/targets.h"

namespace {

void (*run)(std::string_view) = nullptr;

}  // namespace

// NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer's signature.
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  for (const std::string_view argument : std::span(*argv, *argc)) {
    for (const glidepath::fuzz::Target& target : glidepath::fuzz::kTargets) {
      if (argument == "--target=" + std::string(target.name)) run = target.run;
    }
  }
  glidepath::fuzz::Require(run != nullptr, "--target names a folder of tests/fuzz/cases");
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  run({reinterpret_cast<const char*>(data), size});
  return 0;
}

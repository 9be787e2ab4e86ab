#include "planner/read/container/containers.h"

#include "planner/base/text.h"
#include "tests/fuzz/require.h"
#include "tests/fuzz/targets.h"

namespace glidepath::fuzz {
namespace {

void CheckBlamesTheDocument(const absl::Status& status) {
  Require(absl::IsDataLoss(status) || absl::IsOutOfRange(status) || absl::IsInvalidArgument(status),
          "a damaged container is the document's fault", MessageOf(status));
}

void CheckContainer(std::string_view input, std::string_view signature) {
  if (!input.starts_with(signature)) return;
  const MemoryDocument packed{std::string(input)};
  const absl::StatusOr<Contents> contents = OpenContainer(packed, "");
  if (!contents.ok()) return CheckBlamesTheDocument(contents.status());
  Require(contents->toolpath != nullptr, "a container is known by its signature");

  std::string whole(std::size_t{64} * 1024, '\0');
  const absl::StatusOr<std::size_t> size = contents->toolpath->ReadAt(0, whole);
  if (!size.ok()) return CheckBlamesTheDocument(size.status());
  whole.resize(*size);
  std::string part(*size / 2, '\0');
  const absl::StatusOr<std::size_t> again = contents->toolpath->ReadAt(*size / 3, part);
  // An unpacker may look ahead, and so meet damage sooner with another buffer.
  if (!again.ok()) return CheckBlamesTheDocument(again.status());
  Require(*again == part.size() && part == whole.substr(*size / 3, part.size()),
          "a second reading gives the same bytes");
}

}  // namespace

void Gzip(std::string_view input) { CheckContainer(input, "\x1F\x8B"); }
void Zstd(std::string_view input) { CheckContainer(input, "\x28\xB5\x2F\xFD"); }
void Xz(std::string_view input) { CheckContainer(input, "\xFD\x37zXZ"); }
void Zip(std::string_view input) { CheckContainer(input, "PK\x03\x04"); }
void Bgcode(std::string_view input) { CheckContainer(input, "GCDE"); }

}  // namespace glidepath::fuzz

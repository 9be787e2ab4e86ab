#include "planner/read/container/containers.h"

#include <fmt/core.h>

#include <array>

#include "planner/base/characters.h"
#include "planner/base/text.h"
#include "planner/read/container/bgcode.h"
#include "planner/read/container/compressed.h"
#include "planner/read/container/zip_archive.h"
#include "planner/read/text_stream.h"

namespace glidepath {
namespace {

struct Packing {
  std::string_view signature;
  std::unique_ptr<Unpacker> (*open)(const Document&);
};

constexpr std::array kPackings = {
    Packing{"\x1F\x8B", OpenGzip},         Packing{"\x28\xB5\x2F\xFD", OpenZstd},
    Packing{"\x50\x2A\x4D\x18", OpenZstd},  // The skippable frame that pzstd starts with.
    Packing{"\xFD\x37zXZ", OpenXz},        Packing{"GCDE", OpenBgcode},
};

std::string_view FileName(std::string_view path) {
  return path.substr(path.find_last_of("/\\") + 1);
}

bool IsToolpath(std::string_view path) {
  const std::string name = UpperCased(FileName(path));
  // macOS adds a "._" file beside each one.
  return !name.starts_with("._") &&
         std::ranges::any_of(std::array{".JSONTOOLPATH", ".GCODE", ".GCO", ".NGC", ".NC", ".TAP"},
                             [&](const char* end) { return name.ends_with(end); });
}

// A plate of a 3MF goes by "plate_2.gcode", "plate_2" or "2".
bool GoesBy(std::string_view path, std::string_view name) {
  const std::string_view file = FileName(path);
  const std::string_view stem = file.substr(0, file.rfind('.'));
  return name == path || name == file || name == stem || stem == fmt::format("plate_{}", name);
}

absl::StatusOr<Contents> OpenZip(const Document& document, std::string_view name) {
  constexpr std::uint64_t kMaxMetaBytes = std::uint64_t{4} << 20U;
  constexpr std::size_t kMaxListBytes = 2000;
  const absl::StatusOr<std::shared_ptr<ZipArchive>> archive = ZipArchive::Open(document);
  if (!archive.ok()) return archive.status();
  const std::vector<std::string> paths = (*archive)->Names();
  Contents contents;
  std::string list;
  std::size_t picked = 0;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    if (FileName(paths[i]) == "meta.json" && contents.meta.empty()) {
      absl::StatusOr<std::string> meta = ReadText(*(*archive)->Member(i), kMaxMetaBytes);
      if (!meta.ok()) return meta.status();
      contents.meta = *std::move(meta);
    }
    if (!IsToolpath(paths[i])) continue;
    if (list.size() < kMaxListBytes)
      list += (list.empty() ? "" : ", ") + Quoted(FileName(paths[i]));
    if ((name.empty() || GoesBy(paths[i], name)) && ++picked == 1)
      contents.toolpath = (*archive)->Member(i);
  }
  if (list.empty()) {
    return absl::DataLossError(
        "the archive holds no plain G-code or JsonToolpath; slice the model, or take a packed "
        "file out of the archive");
  }
  if (picked != 1)
    return absl::InvalidArgumentError("pick one of the archive's toolpaths by its name: " + list);
  return contents;
}

}  // namespace

absl::StatusOr<Contents> OpenContainer(const Document& document, std::string_view name) {
  std::string head(8, '\0');
  if (const absl::StatusOr<std::size_t> count = document.ReadAt(0, head); !count.ok())
    return count.status();
  if (head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06"))
    return OpenZip(document, name);
  Contents contents;
  for (const Packing& packing : kPackings) {
    if (!head.starts_with(packing.signature)) continue;
    contents.toolpath = std::make_unique<UnpackedDocument>(
        [&document, open = packing.open] { return open(document); });
  }
  return contents;
}

}  // namespace glidepath

#include "planner/read/formats.h"

#include <fmt/core.h>

#include <array>
#include <string_view>

#include "planner/read/gcode/gcode_reader.h"
#include "planner/read/text_stream.h"

namespace glidepath {
namespace {

struct FormatRow {
  Format format;
  bool (*matches)(const TextSample&);
  Input (*prepare)(const Document&, const TextSample&, const JobOptions&, Diagnostics&);
};

// The first match wins. G-code has no signature, so it comes last and takes whatever is left.
constexpr std::array kFormats = {
    FormatRow{Format::kGcode, [](const TextSample&) { return true; }, PrepareGcode},
};

struct Container {
  std::string_view signature;
  std::string_view name;
};

constexpr std::array kContainers = {
    Container{"\x1F\x8B", "gzip"},          Container{"\x28\xB5\x2F\xFD", "zstd"},
    Container{"\xFD\x37zXZ", "xz"},         Container{"PK\x03\x04", "zip"},
    Container{"GCDE\x01", "binary G-code"},
};

}  // namespace

absl::StatusOr<std::optional<Input>> RecogniseInput(const Document& document,
                                                    const JobOptions& options,
                                                    Diagnostics& diagnostics) {
  const absl::StatusOr<TextSample> sample = SampleText(document);
  if (!sample.ok()) return sample.status();
  if (sample->head.empty()) {
    diagnostics.Error(code::kEmptyDocument, 1, "the document is empty; check that it was saved");
    return std::nullopt;
  }
  for (const Container& container : kContainers) {
    if (sample->head.starts_with(container.signature)) {
      diagnostics.Error(code::kUnsupported, 1,
                        fmt::format("this is a {} file; send the text inside it", container.name));
      return std::nullopt;
    }
  }
  for (const FormatRow& row : kFormats) {
    if (options.format ? *options.format == row.format : row.matches(*sample)) {
      return row.prepare(document, *sample, options, diagnostics);
    }
  }
  return absl::InvalidArgumentError("no reader exists for the format asked for");
}

}  // namespace glidepath

#include "planner/read/formats.h"

#include <array>

#include "planner/read/container/containers.h"
#include "planner/read/dxf/dxf_reader.h"
#include "planner/read/foreign_files.h"
#include "planner/read/gcode/gcode_reader.h"
#include "planner/read/jsontoolpath/jsontoolpath_reader.h"
#include "planner/read/truchas/truchas_reader.h"

namespace glidepath {
namespace {

struct FormatRow {
  Format format;
  bool (*matches)(const TextSample&);
  absl::StatusOr<Input> (*prepare)(const Arrival&);
};

// The first match wins. G-code has no signature, so it comes last and takes whatever is left.
constexpr std::array kFormats = {
    FormatRow{Format::kJsonToolpath, LooksLikeJsonToolpath, PrepareJsonToolpath},
    FormatRow{Format::kTruchas, LooksLikeTruchas, PrepareTruchas},
    FormatRow{Format::kDxf, LooksLikeDxf, PrepareDxf},
    FormatRow{Format::kGcode, [](const TextSample&) { return true; }, PrepareGcode},
};

std::uint64_t BytesSent(const Document& document, const JobOptions& options) {
  std::uint64_t bytes = document.size().value_or(0);
  for (const auto& [name, attachment] : options.attachments)
    bytes += attachment->size().value_or(0);
  return bytes;
}

}  // namespace

absl::StatusOr<Input> RecogniseInput(const Document& document, const JobOptions& options,
                                     Diagnostics& diagnostics) {
  absl::StatusOr<Contents> contents = OpenContainer(document, options.name);
  if (!contents.ok()) return contents.status();
  const Document& text = contents->toolpath ? *contents->toolpath : document;
  const absl::StatusOr<TextSample> sample = SampleText(text);
  if (!sample.ok()) return sample.status();
  const std::optional<Format> format =
      options.pocket.has_polygons() ? Format::kDxf : options.format;
  if (sample->head.empty() && !options.pocket.has_polygons()) {
    diagnostics.Error(code::kEmptyDocument, 1, "the document is empty; check that it was saved");
    return Input{};
  }
  if (const std::string_view verdict = WhyNoToolpath(sample->head); !verdict.empty()) {
    diagnostics.Error(code::kUnsupported, 1, std::string(verdict));
    return Input{};
  }
  const auto* row = std::ranges::find_if(kFormats, [&](const FormatRow& candidate) {
    return format ? *format == candidate.format : candidate.matches(*sample);
  });
  if (row == kFormats.end())
    return absl::InvalidArgumentError("no reader exists for the format asked for");
  const std::uint64_t bytes_sent = BytesSent(document, options);
  absl::StatusOr<Input> input =
      row->prepare({text, *sample, contents->meta, options, diagnostics, bytes_sent});
  if (!input.ok()) return input;
  input->bytes_sent = bytes_sent;
  input->format = row->format;
  if (row->format != Format::kDxf && options.pocket != PocketOptions{})
    diagnostics.Warn(code::kIgnored, 1, "this is no drawing, so the pocket's options are not used");
  input->unpacked = std::move(contents->toolpath);
  if (!input->scales_itself) {
    input->scale = options.scale();
    input->start = input->scale.Position(input->start);
    input->start_time_s = input->scale.time * options.start_time.value_or(0);
  }
  return input;
}

}  // namespace glidepath

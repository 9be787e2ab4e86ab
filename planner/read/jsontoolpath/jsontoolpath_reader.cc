#include "planner/read/jsontoolpath/jsontoolpath_reader.h"

#include "planner/machine/builtin_machines.h"
#include "planner/read/jsontoolpath/meta.h"
#include "planner/read/jsontoolpath/packet_reader.h"

namespace glidepath {

bool LooksLikeJsonToolpath(const TextSample& sample) { return FirstInJsonList(sample.head) == '{'; }

absl::StatusOr<Input> PrepareJsonToolpath(const ReadRequest& request) {
  const JobOptions& options = request.options;
  jsontoolpath::Meta meta;
  const bool writes_archive = options.output.kind == OutputKind::kMakerbot;
  if (!request.meta.empty() && (writes_archive || !options.machine || !options.start_position)) {
    meta = jsontoolpath::ReadMeta(request.meta, request.diagnostics);
  }
  const Vec start = options.start_position.value_or(meta.start);
  return Input{.machine = options.machine.value_or(meta.machine.value_or(GenericPrinter())),
               .start = start,
               .archive = meta.facts,
               .open = [&document = request.document, start](Diagnostics& diagnostics) {
                 return std::make_unique<jsontoolpath::PacketReader>(document, start, diagnostics);
               }};
}

}  // namespace glidepath

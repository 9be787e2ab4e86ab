#include "planner/read/jsontoolpath/jsontoolpath_reader.h"

#include "planner/machine/builtin_machines.h"
#include "planner/read/jsontoolpath/meta.h"
#include "planner/read/jsontoolpath/packet_reader.h"

namespace glidepath {

bool LooksLikeJsonToolpath(const TextSample& sample) { return FirstInJsonList(sample.head) == '{'; }

absl::StatusOr<Input> PrepareJsonToolpath(const Arrival& arrival) {
  const JobOptions& options = arrival.options;
  jsontoolpath::Meta meta;
  const bool writes_archive = options.output.kind == OutputKind::kMakerbot;
  if (!arrival.meta.empty() && (writes_archive || !options.machine || !options.start_position)) {
    meta = jsontoolpath::ReadMeta(arrival.meta, arrival.diagnostics);
  }
  const Vec start = options.start_position.value_or(meta.start);
  return Input{.format = Format::kJsonToolpath,
               .machine = options.machine.value_or(meta.machine.value_or(GenericPrinter())),
               .start = start,
               .archive = meta.facts,
               .open = [&document = arrival.document, start](Diagnostics& diagnostics) {
                 return std::make_unique<jsontoolpath::PacketReader>(document, start, diagnostics);
               }};
}

}  // namespace glidepath

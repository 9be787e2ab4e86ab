#include "planner/read/jsontoolpath/jsontoolpath_reader.h"

#include "planner/machine/builtin_machines.h"
#include "planner/read/jsontoolpath/meta.h"
#include "planner/read/jsontoolpath/packet_reader.h"

namespace glidepath {

bool LooksLikeJsonToolpath(const TextSample& sample) { return FirstInJsonList(sample.head) == '{'; }

absl::StatusOr<Input> PrepareJsonToolpath(const ReadRequest& request) {
  const JobOptions& options = request.options;
  jsontoolpath::Meta meta;
  decltype(Input::archive) archive;
  if (!request.meta.empty() && (!options.machine || !options.start_position)) {
    meta = jsontoolpath::ReadMeta(request.meta, request.diagnostics);
    archive = [facts = meta.facts](Diagnostics& /*diagnostics*/) { return facts; };
  } else if (!request.meta.empty()) {
    // It is not read, nor are its faults reported, unless the output asks for it.
    archive = [text = std::string(request.meta)](Diagnostics& diagnostics) {
      return jsontoolpath::ReadMeta(text, diagnostics).facts;
    };
  }
  const Vec start = options.start_position.value_or(meta.start);
  return Input{.machine = options.machine.value_or(meta.machine.value_or(GenericPrinter())),
               .start = start,
               .archive = std::move(archive),
               .open = [&document = request.document, start](Diagnostics& diagnostics) {
                 return std::make_unique<jsontoolpath::PacketReader>(document, start, diagnostics);
               }};
}

}  // namespace glidepath

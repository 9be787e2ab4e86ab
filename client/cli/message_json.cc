#include "client/cli/message_json.h"

#include <google/protobuf/util/json_util.h>

namespace glidepath::cli {
namespace {

absl::StatusOr<std::string> AsJson(const google::protobuf::Message& message, bool for_programs) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = for_programs;
  options.add_whitespace = !for_programs;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) return absl::InternalError(status.ToString());
  return json.ends_with('\n') ? json : json + '\n';
}

}  // namespace

absl::StatusOr<std::string> SummaryAsJson(const v1::Summary& summary) {
  return AsJson(summary, /*for_programs=*/true);
}

absl::StatusOr<std::string> MachineAsJson(const v1::Machine& machine) {
  return AsJson(machine, /*for_programs=*/false);
}

}  // namespace glidepath::cli

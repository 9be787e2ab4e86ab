#include "server/wire/pocket_wire.h"
namespace glidepath {
absl::Status ReadPocket(const v1::PocketOptions&, PocketOptions&) { return {}; }
void ToProto(const PocketTotals&, v1::Summary&) {}
}  // namespace glidepath

// The command's options for pocketing.
#pragma once

#include "glidepath/v1/pocket.pb.h"

namespace CLI {
class App;
}  // namespace CLI

namespace glidepath::cli {

// Parsing fills `options`.
void AddPocketOptions(CLI::App& command, v1::PocketOptions& options);

}  // namespace glidepath::cli

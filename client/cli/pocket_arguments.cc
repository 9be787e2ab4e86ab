#include "client/cli/pocket_arguments.h"
namespace glidepath::cli {
void AddPocketOptions(CLI::App&, v1::PocketOptions&) {}
}  // namespace glidepath::cli

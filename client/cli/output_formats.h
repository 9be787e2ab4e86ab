// The formats of --to. Each has a row in output_formats.cc, which says what to ask of the service
// and how to print its answer. Nothing else in the command asks which format was chosen.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/arguments.h"
#include "client/cli/plan_printer.h"

namespace glidepath::cli {

struct OutputFormat {
  std::string_view name;
  std::string_view endings;  // Those of -o that choose it, with spaces between.
  // Fills in the message from the flags that this format has. It ignores those of other formats, so
  // that a script can give them all and change only --to.
  void (*request)(const Arguments& arguments, v1::Output& output) = nullptr;
  std::unique_ptr<PlanPrinter> (*new_printer)(const v1::Summary& summary) = nullptr;
  bool takes_preamble = false;
};

std::vector<std::string> OutputFormatNames();

// By --to, or else by the ending of -o, or else G-code if there is a --target, or else segments.
const OutputFormat& ChosenFormat(const Arguments& arguments);

// Fails with INVALID_ARGUMENT if the ending of -o promises another kind of file.
absl::Status CheckOutputEnding(const Arguments& arguments);

}  // namespace glidepath::cli

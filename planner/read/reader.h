// The first stage of the pipeline: bytes in, operations out.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "planner/model/diagnostics.h"
#include "planner/model/machine.h"
#include "planner/model/operation.h"
#include "planner/model/options.h"

namespace glidepath {

class Reader {
 public:
  virtual ~Reader() = default;

  // Does a bounded amount of reading, appends the operations found (there may be none), and
  // returns whether more is to come. Faults in the document go to the diagnostics; the status is
  // for failures to read it at all.
  virtual absl::StatusOr<bool> Read(Operations& operations) = 0;
};

// A document whose format has been recognised, with the defaults that follow from it.
struct Input {
  Format format = Format::kGcode;
  std::optional<Dialect> dialect;
  Machine machine;
  Vec start;
  // Starts a pass. The document and the diagnostics must outlive the reader.
  std::function<std::unique_ptr<Reader>(Diagnostics&)> open;
};

}  // namespace glidepath

// The reader for G-code of every dialect.
#pragma once

#include "planner/model/diagnostics.h"
#include "planner/model/document.h"
#include "planner/model/options.h"
#include "planner/read/reader.h"
#include "planner/read/text_stream.h"

namespace glidepath {

Input PrepareGcode(const Document& document, const TextSample& sample, const JobOptions& options,
                   Diagnostics& diagnostics);

}  // namespace glidepath

// Finds the TOOLPATH groups of a Truchas input deck, and picks one.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/statusor.h"
#include "planner/base/document.h"
#include "planner/model/diagnostics.h"
#include "planner/read/text_stream.h"
#include "planner/read/truchas/group.h"

namespace glidepath::truchas {

// A deck is held in memory; a long path belongs in a command file.
inline constexpr std::uint64_t kMaxDeckBytes = std::uint64_t{8} << 20U;

// Whether a line starts a namelist group.
bool LooksLikeDeck(const TextSample& sample);

// Gives the group called `name`, or the only one if that is empty. It gives nothing, and reports an
// error, if the deck is faulty. If the name picks no group, the status lists those that there are.
absl::StatusOr<std::optional<Group>> ChooseGroup(const Document& deck, std::string_view name,
                                                 Diagnostics& diagnostics);

}  // namespace glidepath::truchas

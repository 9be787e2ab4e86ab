// Finds the TOOLPATH groups of a Truchas input deck, and checks their variables.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "planner/model/diagnostics.h"
#include "planner/model/document.h"
#include "planner/read/text_stream.h"

namespace glidepath::truchas {

// A deck is held in memory; a long path belongs in a command file.
inline constexpr std::uint64_t kMaxDeckBytes = std::uint64_t{8} << 20U;

template <typename T>
struct Variable {
  std::optional<T> value;
  Source line = 0;
};

struct Group {
  Source line = 0;
  Variable<std::string> name;
  Variable<std::string> command_string;
  Variable<std::string> command_file;
  Variable<double> start_time;
  std::array<Variable<double>, 3> start_coord;
  Variable<double> time_scale_factor;
  Variable<double> coord_scale_factor;
  Variable<bool> write_plotfile;
  Variable<double> plotfile_dt;
  Variable<double> partition_ds;
};

// Whether a line starts a namelist group.
bool LooksLikeDeck(const TextSample& sample);

// Gives the group called `name`, or the only one if that is empty. It gives nothing, and reports an
// error, if the deck is faulty. If the name picks no group, the status lists those that there are.
absl::StatusOr<std::optional<Group>> ChooseGroup(const Document& deck, std::string_view name,
                                                 Diagnostics& diagnostics);

}  // namespace glidepath::truchas

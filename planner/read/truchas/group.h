// The variables of one TOOLPATH group.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "planner/model/diagnostics.h"
#include "planner/read/truchas/namelist.h"

namespace glidepath::truchas {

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

// Reads up to the group's end, and reports the values that Truchas would refuse. Gives nothing
// after a fault that leaves the rest of the group unread.
std::optional<Group> ReadGroup(NamelistReader& reader, Diagnostics& diagnostics);

}  // namespace glidepath::truchas

// The controllers' own files that describe a machine. docs/machines.md says what each gives.
#pragma once

#include <string_view>

#include "client/machines/reading.h"
#include "glidepath/v1/machine.pb.h"

namespace glidepath::machines {

// Whether a line, trimmed, shows that its file is of the format.
bool IsKlipperLine(std::string_view line);
bool IsLinuxCncLine(std::string_view line);
bool IsGrblLine(std::string_view line);
bool IsMarlinLine(std::string_view line);

// The machine means nothing if the reading has failed.
v1::Machine ReadKlipper(const TextFile& file, Reading& reading);
v1::Machine ReadLinuxCnc(const TextFile& file, Reading& reading);
v1::Machine ReadGrbl(const TextFile& file, Reading& reading);
v1::Machine ReadMarlin(const TextFile& file, Reading& reading);

}  // namespace glidepath::machines

// Reads Truchas's command list: dwell, moverel, setflag and clrflag.
#pragma once

#include <cstdint>

#include "planner/model/scale.h"
#include "planner/read/json/list_reader.h"

namespace glidepath::truchas {

struct CommandOptions {
  ListOptions list;
  // Applied on entry and in Truchas's order, so that counts of points round as they do there.
  Scale scale;
  Vec start;
  bool as_written = false;
};

class CommandReader final : public ListReader {
 public:
  CommandReader(const Document& document, const CommandOptions& options, Diagnostics& diagnostics)
      : ListReader(document, options.list, diagnostics),
        options_(options),
        position_(options.start) {}

 private:
  void ReadCommand() override;
  void ReadDwell();
  void ReadMove();
  void ReadFlags(bool set);
  bool ReadPositive(std::string_view what, double factor, double& value);
  void SetRamp(Limit limit, double& in_force, double value);

  CommandOptions options_;
  Vec position_;
  std::uint32_t flags_ = 0;
  double speed_up_ = kUnlimited;
  double braking_ = kUnlimited;
};

}  // namespace glidepath::truchas

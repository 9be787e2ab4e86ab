// Acts on the packets of a JsonToolpath.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "planner/base/name_tally.h"
#include "planner/read/json/list_reader.h"
#include "planner/read/jsontoolpath/recent_shapes.h"

namespace glidepath::jsontoolpath {

class PacketReader final : public ListReader {
 public:
  PacketReader(const Document& document, const Vec& start, Diagnostics& diagnostics)
      : ListReader(document, {}, diagnostics), position_(start) {}

 private:
  static constexpr int kDevices = 16;

  struct Fan {
    bool on = true;
    double duty = 1;
  };

  void ReadCommand() override;
  void Finish() override;

  Command& command() { return shapes_.latest().command; }
  void RunAndTally();
  // Returns false if the function is not known.
  bool Run();
  void RunMove();
  void RunHeater(bool waits);
  void RunFan(bool toggles);
  void RunToolChange();
  void RunDelay();
  void RunComment(std::string_view text);

  // These mark the parameter as used, and reject the command if it is missing or of another type.
  bool Take(std::size_t parameter, JsonReader::Kind kind, double& value);
  bool TakeIndex(int& index);

  bool RejectArgument(std::size_t parameter, JsonReader::Kind kind);

  RecentShapes shapes_;
  std::uint32_t used_ = 0;
  Vec position_;
  double feed_ = 0;
  std::string_view feature_;
  int tool_ = 0;
  std::array<std::optional<double>, kDevices> temperatures_;
  std::array<Fan, kDevices> fans_;
  double full_duty_ = 1;
  NameTally packets_;
  NameTally functions_;
  NameTally keys_;
};

}  // namespace glidepath::jsontoolpath

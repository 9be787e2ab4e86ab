#include "planner/machine/kinematics/kinematics.h"

#include <array>

#include "planner/machine/kinematics/cartesian.h"

namespace glidepath {
namespace {

struct KinematicsKind {
  std::string_view name;
  // Whether the machine has this kind's settings. Null if it has none of its own.
  bool (*describes)(const Machine&);
  std::unique_ptr<const Kinematics> (*make)(const Machine&);
};

template <typename Kind>
std::unique_ptr<const Kinematics> Make(const Machine& machine) {
  return std::make_unique<const Kind>(machine);
}

// The first is the default. CoreXY differs from it only in how the motors turn, which no stage
// needs to know, so a Machine does not record which of the two it is.
constexpr std::array kKinematicsKinds = {
    KinematicsKind{"cartesian", nullptr, Make<CartesianKinematics>},
    KinematicsKind{"corexy", nullptr, Make<CartesianKinematics>},
};

}  // namespace

std::unique_ptr<const Kinematics> MakeKinematics(const Machine& machine) {
  for (const KinematicsKind& kind : kKinematicsKinds) {
    if (kind.describes != nullptr && kind.describes(machine)) return kind.make(machine);
  }
  return kKinematicsKinds.front().make(machine);
}

std::vector<std::string_view> KinematicsNames() {
  std::vector<std::string_view> names;
  names.reserve(kKinematicsKinds.size());
  for (const KinematicsKind& kind : kKinematicsKinds) names.push_back(kind.name);
  return names;
}

}  // namespace glidepath

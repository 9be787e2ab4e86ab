// GoogleTest helpers that most tests of the planner use.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <ostream>

#include "tests/support/planning.h"

namespace glidepath {

inline void PrintTo(const Vec& vector, std::ostream* out) {
  *out << ::testing::PrintToString(vector.values);
}

namespace testing {

// Matches a Vec whose first axes are these and whose others are 0.
template <typename... Values>
auto IsAt(Values... values) {
  const Vec expected = {{static_cast<double>(values)...}};
  return ::testing::Field(&Vec::values,
                          ::testing::Pointwise(::testing::DoubleNear(1e-9), expected.values));
}

}  // namespace testing
}  // namespace glidepath

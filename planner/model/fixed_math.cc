#include "planner/model/fixed_math.h"

#include <sleef.h>

namespace glidepath {

// SLEEF's "cinz" routines are the ones that it keeps bit-identical across platforms.

SineCosine FixedSinCos(double radians) {
  const auto result = Sleef_cinz_sincosd1_u10purec(radians);
  return {.sine = result.x, .cosine = result.y};
}

double FixedAtan2(double y, double x) { return Sleef_cinz_atan2d1_u10purec(y, x); }

double FixedCbrt(double value) { return Sleef_cinz_cbrtd1_u10purec(value); }

}  // namespace glidepath

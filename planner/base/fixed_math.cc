#include "planner/base/fixed_math.h"

#include <sleef.h>

namespace glidepath {

// SLEEF's "cinz" routines are the ones that it keeps bit-identical across platforms.

SineCosine FixedSinCos(double radians) {
  const auto result = Sleef_cinz_sincosd1_u10purec(radians);
  return {.sine = result.x, .cosine = result.y};
}

double FixedAtan2(double y, double x) { return Sleef_cinz_atan2d1_u10purec(y, x); }

double FixedTan(double radians) { return Sleef_cinz_tand1_u10purec(radians); }
double FixedAsin(double sine) { return Sleef_cinz_asind1_u10purec(sine); }
double FixedAcos(double cosine) { return Sleef_cinz_acosd1_u10purec(cosine); }
double FixedExp(double exponent) { return Sleef_cinz_expd1_u10purec(exponent); }
double FixedLog(double value) { return Sleef_cinz_logd1_u10purec(value); }
double FixedPower(double base, double exponent) {
  return Sleef_cinz_powd1_u10purec(base, exponent);
}
double FixedCbrt(double value) { return Sleef_cinz_cbrtd1_u10purec(value); }

}  // namespace glidepath

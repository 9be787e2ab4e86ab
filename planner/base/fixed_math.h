// Functions that give the same bits on every CPU. The C library picks its routines by CPU, and
// they differ in the last bit, which would stop one replica from resuming another's stream.
//
// Use these in place of <cmath>'s for anything that reaches a result. std::sqrt is exact, and safe.
#pragma once

namespace glidepath {

struct SineCosine {
  double sine;
  double cosine;
};

SineCosine FixedSinCos(double radians);
double FixedAtan2(double y, double x);
double FixedTan(double radians);
double FixedAsin(double sine);
double FixedAcos(double cosine);
double FixedExp(double exponent);
double FixedLog(double value);
double FixedPower(double base, double exponent);
double FixedCbrt(double value);

}  // namespace glidepath

// The names of the DXF group codes that are read. What a code means depends on its entity.
#pragma once

namespace glidepath::dxf::group {

// Of any entity or table entry.
inline constexpr int kEntityType = 0;
inline constexpr int kName = 2;
inline constexpr int kLineType = 6;
inline constexpr int kLayer = 8;
inline constexpr int kVariable = 9;
inline constexpr int kInvisible = 60;
inline constexpr int kColour = 62;  // Negative if the layer is off.
inline constexpr int kPaperSpace = 67;
inline constexpr int kFlags = 70;
inline constexpr int kEmbeddedObject = 101;
inline constexpr int kApplicationData = 102;
inline constexpr int kComment = 999;

// A point is named by the code of its X. The first is a line's start, a centre, a vertex, a control
// point or where a block is inserted.
inline constexpr int kPoint = 10;
inline constexpr int kEndPoint = 11;
inline constexpr int kNormal = 210;

// The header and the tables.
inline constexpr int kIntegerValue = 70;
inline constexpr int kDashCount = 73;

// CIRCLE, ARC and ELLIPSE.
inline constexpr int kRadius = 40;
inline constexpr int kStartAngle = 50;
inline constexpr int kEndAngle = 51;
inline constexpr int kMajorAxis = 11;
inline constexpr int kAxisRatio = 40;
inline constexpr int kStartParameter = 41;
inline constexpr int kEndParameter = 42;

// LWPOLYLINE, POLYLINE and VERTEX.
inline constexpr int kElevation = 38;
inline constexpr int kStartWidth = 40;
inline constexpr int kEndWidth = 41;
inline constexpr int kBulge = 42;
inline constexpr int kConstantWidth = 43;
inline constexpr int kVertexCount = 90;

// SPLINE.
inline constexpr int kFitPoint = 11;
inline constexpr int kStartTangent = 12;
inline constexpr int kEndTangent = 13;
inline constexpr int kKnot = 40;
inline constexpr int kWeight = 41;
inline constexpr int kDegree = 71;

// INSERT.
inline constexpr int kScaleX = 41;
inline constexpr int kScaleY = 42;
inline constexpr int kScaleZ = 43;
inline constexpr int kColumnSpacing = 44;
inline constexpr int kRowSpacing = 45;
inline constexpr int kRotation = 50;
inline constexpr int kColumnCount = 70;
inline constexpr int kRowCount = 71;

constexpr int YOf(int point) { return point + 10; }
constexpr int ZOf(int point) { return point + 20; }

}  // namespace glidepath::dxf::group

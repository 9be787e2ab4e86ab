#include "planner/read/foreign_files.h"

#include <array>

namespace glidepath {
namespace {

struct Foreign {
  std::string_view start;
  std::string_view within;
  std::string_view verdict;
};

constexpr std::string_view kModel =
    "this is a model, not a toolpath; slice it, or post it from CAM";
constexpr std::string_view kPacked =
    "this kind of archive is not read; unpack it, or use gzip, zstd, xz or zip";
constexpr std::string_view kPage =
    "this is a web page, XML or PDF, not a toolpath; check what was downloaded";

constexpr auto kForeign = std::to_array<Foreign>({
    {"solid", "facet normal", kModel},
    {"ISO-10303-21", "", kModel},
    {"ply\n", "element vertex", kModel},
    {"BZh", "1AY&SY", kPacked},
    {"7z\xBC\xAF", "", kPacked},
    {"Rar!\x1A", "", kPacked},
    {"<!DOCTYPE", "", kPage},
    {"<!doctype", "", kPage},
    {"<html", "", kPage},
    {"<?xml", "", kPage},
    {"%PDF-", "", kPage},
});

}  // namespace

std::string_view WhyNoToolpath(std::string_view head) {
  for (const Foreign& kind : kForeign) {
    if (head.starts_with(kind.start) && head.find(kind.within) != std::string_view::npos)
      return kind.verdict;
  }
  return {};
}

}  // namespace glidepath

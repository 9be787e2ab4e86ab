#include "planner/base/file_document.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace glidepath {
namespace {

TEST(FileDocument, KeepsItsSizeAndIsNeverTakenForWholeOnceItIsCut) {
  const std::string path = ::testing::TempDir() + "document-" + std::to_string(getpid());
  std::ofstream(path) << "abcdef";
  const std::unique_ptr<FileDocument> document = FileDocument::Open(path).value();
  std::ofstream(path, std::ios::app) << "gh";
  std::string buffer(4, '-');
  EXPECT_EQ(document->ReadAt(4, buffer).value(), 2);
  EXPECT_EQ(buffer, "ef--");
  EXPECT_EQ(document->ReadAt(9, buffer).value(), 0);
  std::filesystem::resize_file(path, 3);
  EXPECT_FALSE(document->ReadAt(0, buffer).ok());
  std::filesystem::remove(path);
  EXPECT_TRUE(absl::IsNotFound(FileDocument::Open(path).status()));
  EXPECT_TRUE(absl::IsNotFound(FileDocument::Open(::testing::TempDir()).status()));
}

}  // namespace
}  // namespace glidepath

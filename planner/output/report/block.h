// Rows of numbers, packed for the page. page/blocks.js unpacks them.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace glidepath::report {

// The largest power of ten that is at most `limit`, from 1e-15 to 1e15.
struct Resolution {
  static Resolution AtMost(double limit);

  int exponent = 0;
  double step = 1;
};

// A block is one line: its table's name, and Base64 of a zlib stream. That holds signed varints:
// for each column its row count, its exponent, and the differences between its values.
class Block {
 public:
  void AddColumn(const std::vector<double>& values, Resolution resolution = {});

  template <typename Rows, typename Field>
  void AddColumn(const Rows& rows, Field field, Resolution resolution = {}) {
    std::vector<double> values;
    values.reserve(rows.size());
    for (const auto& row : rows) values.push_back(static_cast<double>(std::invoke(field, row)));
    AddColumn(values, resolution);
  }

  [[nodiscard]] std::string Line(std::string_view table) const;

 private:
  std::string varints_;
};

}  // namespace glidepath::report

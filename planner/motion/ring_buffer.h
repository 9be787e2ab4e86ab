// A queue with random access, for the window of moves that a stage is looking at.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace glidepath {

// A ring that only grows. std::deque would allocate for every second element of this size.
template <typename T>
class RingBuffer {
 public:
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

  T& operator[](std::size_t index) { return ring_[(head_ + index) & mask_]; }
  const T& operator[](std::size_t index) const { return ring_[(head_ + index) & mask_]; }
  T& front() { return (*this)[0]; }
  T& back() { return (*this)[size_ - 1]; }

  // `value` must not be an element of this window.
  T& push_back(const T& value) { return push_back() = value; }
  // The element holds whatever was last in its place.
  T& push_back() {
    if (size_ == ring_.size()) Grow();
    return (*this)[size_++];
  }

  void pop_front(std::size_t count = 1) {
    head_ = (head_ + count) & mask_;
    size_ -= count;
  }

 private:
  void Grow() {
    std::rotate(ring_.begin(), ring_.begin() + static_cast<std::ptrdiff_t>(head_), ring_.end());
    head_ = 0;
    ring_.resize(std::max<std::size_t>(16, 2 * ring_.size()));
    mask_ = ring_.size() - 1;
  }

  std::vector<T> ring_;
  std::size_t head_ = 0;
  std::size_t size_ = 0;
  std::size_t mask_ = 0;
};

}  // namespace glidepath

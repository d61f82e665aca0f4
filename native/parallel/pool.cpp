#include "parallel/pool.h"

#include <algorithm>
#include <chrono>
#include <cstring>
#include <system_error>

namespace collapsar {
namespace {

constexpr size_t kCacheLine = 64;
constexpr size_t kLargestKeptBlock = size_t{4} << 20;
// Electron's allocator aborts the process on a larger request.
constexpr size_t kLargestBlock = (size_t{2} << 30) - (size_t{4} << 20);

// Calls of one sweep come microseconds apart, and waking a sleeping thread takes longer than that.
template <typename Condition>
void spinThenSleep(std::mutex& mutex, std::condition_variable& signal, Condition ready) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(500);
  while (!ready()) {
    if (std::chrono::steady_clock::now() > deadline) {
      std::unique_lock<std::mutex> lock(mutex);
      signal.wait(lock, ready);
      return;
    }
    std::this_thread::yield();
  }
}

// Passing through the lock keeps the signal from falling between a sleeper's check and its sleep.
void wake(std::mutex& mutex, std::condition_variable& signal) {
  { std::lock_guard<std::mutex> lock(mutex); }
  signal.notify_all();
}

}  // namespace

bool Queue::claim(Range& range) {
  const uint64_t from = next_.fetch_add(grain_, std::memory_order_relaxed);
  if (from >= end_) return false;
  range = {static_cast<uint32_t>(from), static_cast<uint32_t>(std::min(from + grain_, end_))};
  return true;
}

void* Scratch::allocate(size_t bytes) {
  if (bytes > kLargestBlock) fail("a kernel needs more than 2 GB of scratch memory");
  if (used_ == blocks_.size()) blocks_.emplace_back();
  auto& block = blocks_[used_++];
  // The spare line at the end keeps two threads' scratch off one cache line.
  size_t space = bytes + 2 * kCacheLine;
  block.assign(space, 0);
  void* start = block.data();
  return std::align(kCacheLine, bytes, start, space);
}

void Scratch::release() {
  for (auto& block : blocks_) {
    if (block.capacity() > kLargestKeptBlock) std::vector<unsigned char>().swap(block);
  }
  used_ = 0;
}

Pool::~Pool() {
  stopping_ = true;
  wake(mutex_, posted_);
  for (auto& helper : helpers_) helper.join();
}

void Pool::run(uint32_t threads, Queue& queue, const Body& body) {
  hire(threads - 1);
  const uint32_t seats = std::min(threads - 1, static_cast<uint32_t>(helpers_.size()));
  queue_ = &queue;
  body_ = &body;
  error_ = nullptr;
  if (seats > 0) {
    wanted_ = seats;
    unfinished_ = seats;
    openSeats_ = seats;
    wake(mutex_, posted_);
  }
  work(callerScratch_);
  // The queue is empty, so a helper that has not started yet is not worth waiting for.
  unfinished_ -= openSeats_.exchange(0);
  spinThenSleep(mutex_, finished_, [this] { return unfinished_ == 0; });
  if (error_) std::rethrow_exception(error_);
}

void Pool::hire(uint32_t helpers) {
  try {
    while (helpers_.size() < helpers) {
      helpers_.emplace_back(&Pool::help, this, static_cast<uint32_t>(helpers_.size()));
    }
  } catch (const std::system_error&) {
    // The system allows no more threads. Fewer give the same answer.
  }
}

void Pool::help(uint32_t rank) {
  Scratch scratch;
  while (true) {
    spinThenSleep(mutex_, posted_, [&] { return stopping_ || (openSeats_ > 0 && rank < wanted_); });
    if (stopping_) return;
    if (!takeSeat()) continue;
    work(scratch);
    if (--unfinished_ == 0) wake(mutex_, finished_);
  }
}

bool Pool::takeSeat() {
  uint32_t open = openSeats_;
  return open > 0 && openSeats_.compare_exchange_strong(open, open - 1);
}

void Pool::work(Scratch& scratch) {
  try {
    Work mine(*queue_, scratch);
    (*body_)(mine);
  } catch (...) {
    std::lock_guard<std::mutex> lock(mutex_);
    if (!error_) error_ = std::current_exception();
  }
  scratch.release();
}

}  // namespace collapsar

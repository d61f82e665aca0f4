// Threads that help the calling thread through one kernel call.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "parallel/work.h"

namespace collapsar {

// Hands out a range in pieces, to whichever thread asks first.
class Queue {
 public:
  Queue(Range range, uint32_t grain) : next_(range.from), end_(range.to), grain_(grain) {}
  bool claim(Range& range);

 private:
  alignas(64) std::atomic<uint64_t> next_;
  uint64_t end_;
  uint64_t grain_;
};

// One thread's memory, reused from call to call.
class Scratch {
 public:
  void* allocate(size_t bytes);
  void release();

 private:
  std::vector<std::vector<unsigned char>> blocks_;
  size_t used_ = 0;
};

class Pool {
 public:
  using Body = std::function<void(Work&)>;

  ~Pool();

  // Runs `body` here and on up to `threads - 1` helpers, and rethrows the first exception.
  void run(uint32_t threads, Queue& queue, const Body& body);

 private:
  void hire(uint32_t helpers);
  void help(uint32_t rank);
  bool takeSeat();
  void work(Scratch& scratch);

  std::vector<std::thread> helpers_;
  Scratch callerScratch_;
  Queue* queue_ = nullptr;
  const Body* body_ = nullptr;

  std::mutex mutex_;
  std::condition_variable posted_;
  std::condition_variable finished_;
  std::exception_ptr error_;
  std::atomic<uint32_t> wanted_{0};
  std::atomic<uint32_t> openSeats_{0};
  std::atomic<uint32_t> unfinished_{0};
  std::atomic<bool> stopping_{false};
};

}  // namespace collapsar

// What a kernel sees of the threads: items to claim, and scratch memory of its own.
//
// Kernels use this in place of the standard containers and algorithms, whose inline code the
// linker would share between instruction sets.
#pragma once

#include <cstddef>
#include <cstdint>

#include "parallel/instruction-set.h"

namespace collapsar {

class Queue;
class Scratch;

struct Range {
  uint32_t from = 0;
  uint32_t to = 0;
};

class Work {
 public:
  Work(Queue& queue, Scratch& scratch);

  // Takes the next few items. False when none is left.
  bool claim(Range& range);

  // Zeroed and aligned to a cache line. It lasts until the kernel returns.
  template <typename T>
  COLLAPSAR_INLINE T* scratch(size_t count) {
    return static_cast<T*>(allocate(count * sizeof(T)));
  }

 private:
  void* allocate(size_t bytes);

  Queue& queue_;
  Scratch& scratch_;
};

// Ends the call with a JavaScript error.
[[noreturn]] void fail(const char* message);

void sortAscending(uint32_t* values, size_t count);

}  // namespace collapsar

// Declares a kernel's three compilations. Its source defines `run(ThisSet, ...)`.
#define COLLAPSAR_KERNEL(Arguments)                                      \
  void run(Compiled<InstructionSet::baseline>, const Arguments&, Work&); \
  void run(Compiled<InstructionSet::avx2>, const Arguments&, Work&);     \
  void run(Compiled<InstructionSet::avx512>, const Arguments&, Work&)

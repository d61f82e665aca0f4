#include "parallel/work.h"

#include <algorithm>
#include <stdexcept>

#include "parallel/pool.h"

namespace collapsar {

Work::Work(Queue& queue, Scratch& scratch) : queue_(queue), scratch_(scratch) {}

bool Work::claim(Range& range) { return queue_.claim(range); }

void* Work::allocate(size_t bytes) { return scratch_.allocate(bytes); }

void fail(const char* message) { throw std::out_of_range(message); }

void sortAscending(uint32_t* values, size_t count) { std::sort(values, values + count); }

}  // namespace collapsar

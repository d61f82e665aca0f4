// Reads the arguments that topic kernels share, and checks their sizes.
#pragma once

#include "binding/call.h"
#include "kernels/cell-rows.h"
#include "kernels/collapsed-counts.h"
#include "kernels/topic-arrays.h"

namespace collapsar {

uint32_t readTopicCount(Call& call);
uint32_t readWordCount(Call& call);
double itemCount(const Call& call);
double spanOf(const uint32_t* starts, Range range);
uint32_t longestIn(const uint32_t* starts, Range range);
uint32_t firstWordOf(uint32_t block, uint32_t wordCount);

Assignments readAssignments(Call& call, const char* name, uint32_t topicCount, uint64_t length);
Documents readDocuments(Call& call);
TokenLists readTokenLists(Call& call);
CollapsedSweep readCollapsedSweep(Call& call);
SparseCounts readCells(Call& call, Range rows, uint32_t firstCell = 0);
// All but beta.
WordBlocks readWordBlocks(Call& call);
CellRows readCellRows(Call& call);

// Null if the field is undefined.
template <typename T>
T* readIfGiven(Call& call, const char* name, uint64_t leastLength) {
  return call.field(name).IsUndefined() ? nullptr : call.array<T>(name, leastLength).data;
}

}  // namespace collapsar

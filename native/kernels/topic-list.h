// The topics that one row of counts uses, in order. The twin is lib/kernels/topic-list.ts.
#pragma once

#include "kernels/topic-arrays.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

COLLAPSAR_INLINE void changeListed(const SparseCounts& cells, uint32_t row, uint32_t topic, int by,
                                   bool isSorted) {
  const uint32_t room = cells.cellStarts[row + 1] - cells.cellStarts[row];
  uint16_t* topics = cells.topics + cells.cellStarts[row];
  uint32_t* counts = cells.counts + cells.cellStarts[row];
  const auto move = [&](uint32_t to, uint32_t from) {
    topics[to] = topics[from];
    counts[to] = counts[from];
  };
  uint32_t end = smaller(cells.lengths[row], room), after = 0;
  // With no early exit, the search is vectorised and has no branch to mispredict.
  for (uint32_t each = 0; each < end; ++each) after |= topics[each] == topic ? each + 1 : 0;
  uint32_t at = smaller(after - 1, end);
  const uint32_t count = at < end ? counts[at] + by : 1;
  if (at == end && ++end > room) fail("a row of counts overruns its cells");
  const auto precedes = [&](uint32_t other) {
    return isSorted && counts[other] != count ? count > counts[other] : topic < topics[other];
  };
  if (by > 0) {
    for (; at > 0 && precedes(at - 1); --at) move(at, at - 1);
  } else {
    for (; at + 1 < end && (count == 0 || !precedes(at + 1)); ++at) move(at, at + 1);
  }
  topics[at] = static_cast<uint16_t>(topic);
  counts[at] = count;
  cells.lengths[row] = end - (count == 0);
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar

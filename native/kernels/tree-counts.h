// Each topic's counts on the edges of a tree of words. The twin is lib/kernels/tree-counts.ts.
#pragma once

#include "kernels/topic-list.h"

namespace collapsar {

// The binding has checked every path, and that each edge of a longer one has a dense row.
struct WordTree {
  const uint32_t* pathStarts;
  const uint32_t* edgeStarts;
  const uint32_t* edges;
  const double* priors;
  const double* priorsBelow;
  double rootPrior;
  const double* priorShares;
};

struct TreeCounts {
  WordTree tree;
  size_t topicCount;
  uint32_t denseEdges;
  uint32_t* counts;
  uint32_t* totals;
  bool isListed;
  bool isSorted;
  SparseCounts cells;
};

inline namespace COLLAPSAR_SET {

// The edges of one path.
struct Path {
  const uint32_t* edges;
  uint32_t depth;
};

COLLAPSAR_INLINE Path pathAt(const WordTree& tree, uint32_t path) {
  return {tree.edges + tree.edgeStarts[path], tree.edgeStarts[path + 1] - tree.edgeStarts[path]};
}

COLLAPSAR_INLINE void changePath(const TreeCounts& table, Path path, uint32_t topic, int by) {
  for (uint32_t at = 0; at < path.depth; ++at) {
    if (path.edges[at] < table.denseEdges)
      table.counts[path.edges[at] * table.topicCount + topic] += by;
  }
  table.totals[topic] += by;
}

struct PathParts {
  double smooth, counted;
};

COLLAPSAR_INLINE PathParts splitPath(const TreeCounts& table, Path path, uint32_t topic,
                                     double count) {
  const double* priors = table.tree.priors;
  PathParts parts{priors[path.edges[0]], count};
  for (uint32_t at = 1; at < path.depth; ++at) {
    const uint32_t edge = path.edges[at];
    const double size = table.tree.priorsBelow[path.edges[at - 1]] + count;
    count = table.counts[edge * table.topicCount + topic];
    parts.counted = (parts.counted * (priors[edge] + count) + parts.smooth * count) / size;
    parts.smooth = parts.smooth * priors[edge] / size;
  }
  return parts;
}

COLLAPSAR_INLINE uint32_t firstCountOf(const TreeCounts& table, Path path, uint32_t topic) {
  const uint32_t edge = path.edges[0];
  return edge < table.denseEdges ? table.counts[edge * table.topicCount + topic] : 0;
}

}  // namespace COLLAPSAR_SET
}  // namespace collapsar

// Checks the arguments of the kernel for tree priors.
#include <algorithm>

#include "binding/topic-arguments.h"
#include "kernels/tree-tokens.h"

namespace collapsar {
namespace {

// Every word has a path, and every path has edges that exist and have the counts that it reads.
uint32_t checkPaths(Call& call, const TreeCounts& table, uint32_t wordCount, uint32_t edgeCount) {
  const WordTree& tree = table.tree;
  uint32_t mostPaths = 0;
  for (uint32_t word = 0; word < wordCount; ++word) {
    const uint32_t paths = tree.pathStarts[word + 1] - tree.pathStarts[word];
    if (paths == 0 || paths > kUnassigned) call.refuse("a word has no path, or too many");
    mostPaths = std::max(mostPaths, paths);
  }
  for (uint32_t index = 0; index < tree.pathStarts[wordCount]; ++index) {
    const uint32_t first = tree.edgeStarts[index], end = tree.edgeStarts[index + 1];
    const uint32_t limit = table.isListed && end == first + 1 ? edgeCount : table.denseEdges;
    if (first == end || *std::max_element(tree.edges + first, tree.edges + end) >= limit) {
      call.refuse("a path is empty, or has an edge without counts");
    }
  }
  return mostPaths;
}

void treeTokens(Call& call) {
  TreeTokens job{readTokenLists(call), {}, nullptr, nullptr, nullptr, call.flag("isRefined"), 0};
  TreeCounts& table = job.table;
  WordTree& tree = table.tree;
  const uint32_t edgeCount = call.whole("tree.edgeCount", 1, INT32_MAX);
  tree.pathStarts = call.starts("tree.pathStarts", {0, job.wordCount});
  const uint32_t pathCount = tree.pathStarts[job.wordCount];
  tree.edgeStarts = call.starts("tree.edgeStarts", {0, pathCount});
  tree.edges = call.array<const uint32_t>("tree.edges", tree.edgeStarts[pathCount]).data;
  tree.priors = call.array<const double>("tree.priors", edgeCount).data;
  tree.priorsBelow = call.array<const double>("tree.priorsBelow", edgeCount).data;
  tree.rootPrior = call.number("tree.rootPrior", 0, 1e30);
  tree.priorShares = call.array<const double>("tree.priorShares", job.wordCount).data;
  table.topicCount = job.topicCount;
  table.denseEdges = call.whole("denseEdges", 0, edgeCount);
  table.counts = call.array<uint32_t>("counts", uint64_t{table.denseEdges} * job.topicCount).data;
  table.totals = call.array<uint32_t>("totals", job.topicCount).data;
  table.isListed = call.flag("isListed");
  table.isSorted = call.flag("isSorted");
  table.cells = readCells(call, {0, edgeCount});
  job.mostPaths = checkPaths(call, table, job.wordCount, edgeCount);
  const uint32_t tokens = job.documents.starts[call.range().to];
  job.previousSenses = call.array<const uint8_t>("previousSenses", tokens).data;
  job.nextSenses = call.array<uint8_t>("nextSenses", tokens).data;
  job.alpha = call.array<const double>("alpha", job.topicCount).data;
  call.launch(job, kInOrder);
}

}  // namespace

void exportTreeKernels(Napi::Object exports) { exportKernel<treeTokens>(exports, "treeTokens"); }

}  // namespace collapsar

// Shares some tokens among the topics. The twin, lib/kernels/split-tree.ts, explains how.
#pragma once

#include "numeric/dense.h"
#include "numeric/random.h"
#include "parallel/work.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

constexpr uint32_t kLargestBlock = 32;

class SplitTree {
 public:
  SplitTree(uint32_t leafCount, bool isNested, Work& work)
      : nodeCount(2 * leafCount - 1),
        table(work.scratch<double>((kLargestBlock + 1) * nodeCount)),
        leafCount_(leafCount),
        lefts_(work.scratch<uint32_t>(nodeCount)),
        rights_(work.scratch<uint32_t>(nodeCount)),
        levelEnds_(work.scratch<uint32_t>(nodeCount)) {
    for (uint32_t parent = leafCount, open = 0; parent < nodeCount;) {
      const uint32_t pairs = isNested ? (parent - open) / 2 : 1;
      const uint32_t end = parent + pairs;
      for (uint32_t pair = 0; pair < pairs; ++pair, ++parent) {
        const uint32_t below = parent == leafCount ? 0 : parent - 1;
        lefts_[parent] = isNested ? open + pair : below;
        rights_[parent] = isNested ? open + pairs + pair : parent - leafCount + 1;
        levelEnds_[parent] = end;
      }
      open += 2 * pairs;
    }
  }

  // Once the leaves are set up to `size`, writes that many topics.
  void draw(uint32_t size, Stream& stream, uint32_t* topics) {
    for (uint32_t node = leafCount_; node < nodeCount;) {
      // Neighbours in a level have neighbouring children.
      const bool hasFour = node + 4 <= levelEnds_[node];
      hasFour ? convolveFour(node, size) : convolve(node, size);
      node += hasFour ? 4 : 1;
    }
    struct Share {
      uint32_t node, count;
    } waiting[kLargestBlock] = {{static_cast<uint32_t>(nodeCount - 1), size}};
    for (uint32_t pending = 1; pending > 0;) {
      const auto [node, count] = waiting[--pending];
      if (node < leafCount_) {
        for (uint32_t i = 0; i < count; ++i) *topics++ = node;
        continue;
      }
      const uint32_t left = split(node, count, stream.uniform());
      if (left > 0) waiting[pending++] = {lefts_[node], left};
      if (left < count) waiting[pending++] = {rights_[node], count - left};
    }
  }

  const size_t nodeCount;
  double* const table;

 private:
  double weight(uint32_t node, uint32_t count, uint32_t left) const {
    return table[left * nodeCount + lefts_[node]] *
           table[(count - left) * nodeCount + rights_[node]];
  }

  void convolve(uint32_t node, uint32_t size) {
    for (uint32_t count = 0; count <= size; ++count) {
      double total = 0;
      for (uint32_t left = 0; left <= count; ++left) total += weight(node, count, left);
      table[count * nodeCount + node] = total;
    }
  }

  void convolveFour(uint32_t node, uint32_t size) {
    const double *lefts = table + lefts_[node], *rights = table + rights_[node];
    for (uint32_t count = 0; count <= size; ++count) {
      Four total = {};
      for (uint32_t left = 0; left <= count; ++left) {
        total += *reinterpret_cast<const Four*>(lefts + left * nodeCount) *
                 *reinterpret_cast<const Four*>(rights + (count - left) * nodeCount);
      }
      *reinterpret_cast<Four*>(table + count * nodeCount + node) = total;
    }
  }

  uint32_t split(uint32_t node, uint32_t count, double uniform) const {
    const double threshold = uniform * table[count * nodeCount + node];
    double running = 0;
    for (uint32_t left = 0; left < count; ++left) {
      running += weight(node, count, left);
      if (running > threshold) return left;
    }
    return count;
  }

  const uint32_t leafCount_;
  uint32_t* const lefts_;
  uint32_t* const rights_;
  uint32_t* const levelEnds_;
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar

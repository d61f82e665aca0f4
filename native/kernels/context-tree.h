// Grows the suffix tree of the reversed text. The twin is lib/kernels/context-tree.ts.
#pragma once

#include "kernels/restaurants.h"

namespace collapsar {

struct GrowingTree : Seating {
  Rows<const uint32_t> text;
  Rows<uint32_t> nodeSlots, dishSlots, scratch;
};

inline namespace COLLAPSAR_SET {

template <typename Row>
COLLAPSAR_INLINE uint32_t& slotOf(const Rows<uint32_t>& slots, const Rows<Row>& rows,
                                  uint32_t owner, uint32_t symbol) {
  uint32_t hash = (owner * 0x9e3779b1u) ^ (symbol * 0x85ebca6bu);
  hash = (hash ^ (hash >> 15)) * 0xc2b2ae35u;
  size_t slot = (hash >> 1) % static_cast<uint32_t>(slots.length);
  for (size_t steps = slots.length;; takeStep(steps)) {
    uint32_t& row = slots.data[slot];
    if (row == 0 || (rows[row].owner == owner && rows[row].symbol == symbol)) return row;
    slot = slot + 1 < slots.length ? slot + 1 : 0;
  }
}

class ContextTree {
 public:
  ContextTree(const GrowingTree& job, Restaurants& restaurants)
      : job_(job), restaurants_(restaurants) {}

  uint32_t nodeFor(uint32_t position, uint32_t length, Stream& stream) {
    const auto& text = job_.text;
    uint32_t node = 0;
    for (uint32_t depth = 0; depth < length;) {
      uint32_t& slot = slotOf(job_.nodeSlots, job_.nodes, node, text[position - depth - 1]);
      const uint32_t child = slot;
      if (child == 0) return addNode(slot, node, position, length);
      const uint32_t end = job_.nodes[child].depth, theirs = job_.nodes[child].position;
      ++depth;
      while (depth < end && text[position - depth - 1] == text[theirs - depth - 1]) ++depth;
      node = depth == end ? child : split(slot, child, depth, stream);
    }
    return node;
  }

  uint32_t addDish(uint32_t node, uint32_t symbol, uint32_t parent) {
    const uint32_t dish = job_.tallies->dishCount++;
    slotOf(job_.dishSlots, job_.dishes, node, symbol) = dish;
    job_.dishes[dish] = {node, symbol, 0, 0, parent, job_.nodes[node].firstDish, 0, 0};
    job_.nodes[node].firstDish = dish;
    return dish;
  }

 private:
  uint32_t addNode(uint32_t& slot, uint32_t parent, uint32_t position, uint32_t depth) {
    const uint32_t node = job_.tallies->nodeCount++;
    const uint32_t symbol = job_.text[position - job_.nodes[parent].depth - 1];
    job_.nodes[node] = {parent, symbol, 0, 0, depth, position, 0, job_.nodes[parent].depth + 1};
    slot = node;
    return node;
  }

  uint32_t split(uint32_t& slot, uint32_t lower, uint32_t depth, Stream& stream) {
    Node& node = job_.nodes[lower];
    const double upperDiscount = edgeDiscount(job_.discounts, node.edgeStart, depth);
    const double lowerDiscount = edgeDiscount(job_.discounts, depth + 1, node.depth);
    const uint32_t middle = addNode(slot, node.owner, node.position, depth);
    node.owner = middle;
    node.edgeStart = depth + 1;
    node.symbol = job_.text[node.position - depth - 1];
    slotOf(job_.nodeSlots, job_.nodes, middle, node.symbol) = lower;

    // Each turn adds a dish, so a ring of dishes runs out of rows.
    for (uint32_t at = node.firstDish; at != 0; at = job_.dishes[at].next) {
      Dish& dish = job_.dishes[at];
      dish.parent = addDish(middle, dish.symbol, dish.parent);
      Dish& upper = job_.dishes[dish.parent];
      restaurants_.add(upper, dish.tables, dish.tables);
      uint32_t cell = dish.firstCell;
      dish.firstCell = 0;
      dish.sharedTables = 0;
      for (size_t steps = job_.cells.length; cell != 0; takeStep(steps)) {
        const Cell old = job_.cells[cell];
        const uint64_t seated = uint64_t{old.size} * old.count;
        if (old.size < 2 || seated > job_.text.length) fail("a table's size is impossible");
        restaurants_.release(cell);
        for (uint32_t table = 0; table < old.count; ++table) {
          const uint32_t parts = fragment(dish, old.size, upperDiscount, lowerDiscount, stream);
          restaurants_.add(dish, 0, parts - 1);
          restaurants_.add(upper, parts - 1, 0);
          restaurants_.tally(upper, parts, 1);
        }
        cell = old.next;
      }
    }
    return middle;
  }

  uint32_t fragment(Dish& dish, uint32_t size, double upper, double lower, Stream& stream) {
    const auto& scratch = job_.scratch;
    const size_t latecomers = size;
    uint32_t parts = 1;
    scratch[0] = 1;
    for (uint32_t seated = 1; seated < size; ++seated) {
      const uint32_t late = seated - parts;
      const double joining = seated - lower * parts;
      const double point = stream.uniform() * (joining + lower * (parts - upper));
      if (point >= joining) {
        scratch[parts++] = 1;
        continue;
      }
      const uint32_t part =
          point < late ? scratch[latecomers + stream.below(late)] : stream.below(parts);
      ++scratch[part];
      scratch[latecomers + late] = part;
    }
    for (uint32_t part = 0; part < parts; ++part) restaurants_.tally(dish, scratch[part], 1);
    return parts;
  }

  const GrowingTree job_;
  Restaurants& restaurants_;
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar

// The sequence memoizer's Chinese restaurants. The twin is lib/kernels/restaurants.ts, which
// describes the rows.
#pragma once

#include "numeric/random.h"
#include "parallel/work.h"

namespace collapsar {

constexpr uint32_t kBlock = 256;
constexpr uint32_t kDiscountCount = 11;

// An array whose every index is checked, since the rows link to each other.
template <typename T>
struct Rows {
  T* data;
  size_t length;

  COLLAPSAR_INLINE T& operator[](size_t index) const {
    if (index >= length) fail("an index is outside its array");
    return data[index];
  }
};

struct Node {
  uint32_t owner, symbol, customers, tables, depth, position, firstDish, edgeStart;
};

struct Dish {
  uint32_t owner, symbol, customers, tables, parent, next, firstCell, sharedTables;
};

struct Cell {
  uint32_t size, count, next;
};

struct Tallies {
  uint32_t nodeCount, dishCount, cellCount, freeCell, lastEnd;
};

struct Seating {
  Rows<Node> nodes;
  Rows<Dish> dishes;
  Rows<Cell> cells;
  Tallies* tallies;
  double* discounts;
  uint32_t alphabetSize, maxDepth;
  StreamKey key;
};

inline namespace COLLAPSAR_SET {

// Counts a walk along links, which would never end if they made a ring.
COLLAPSAR_INLINE void takeStep(size_t& stepsLeft) {
  if (stepsLeft-- == 0) fail("the links make a ring");
}

inline double edgeDiscount(const double* discounts, size_t first, size_t last) {
  double product = 1;
  size_t depth = first;
  for (; depth <= last && depth < kDiscountCount - 1; ++depth) product *= discounts[depth];
  double square = discounts[kDiscountCount - 1];
  for (size_t rest = last + 1 - depth; rest > 0; rest >>= 1) {
    if (rest & 1) product *= square;
    square *= square;
  }
  return product > 1e-100 ? product : 1e-100;
}

class Restaurants {
 public:
  explicit Restaurants(const Seating& job) : job_(job) {}

  double discountOf(const Node& node) const {
    return edgeDiscount(job_.discounts, node.edgeStart, node.depth);
  }

  void add(Dish& dish, int32_t customers, int32_t tables) {
    Node& node = job_.nodes[dish.owner];
    dish.customers += customers;
    dish.tables += tables;
    node.customers += customers;
    node.tables += tables;
  }

  void tally(Dish& dish, uint32_t size, int32_t change) {
    if (size < 2) return;
    const Rows<Cell>& cells = job_.cells;
    uint32_t* link = &dish.firstCell;
    for (size_t steps = cells.length; *link != 0 && cells[*link].size != size; takeStep(steps)) {
      link = &cells[*link].next;
    }
    uint32_t cell = *link;
    if (cell == 0) {
      Tallies& tallies = *job_.tallies;
      cell = tallies.freeCell == 0 ? tallies.cellCount++ : tallies.freeCell;
      if (tallies.freeCell != 0) tallies.freeCell = cells[cell].next;
      cells[cell] = {size, 0, 0};
    } else {
      *link = cells[cell].next;
    }
    dish.sharedTables += change;
    cells[cell].count += change;
    if (cells[cell].count == 0) return release(cell);
    cells[cell].next = dish.firstCell;
    dish.firstCell = cell;
  }

  void release(uint32_t cell) {
    job_.cells[cell].next = job_.tallies->freeCell;
    job_.tallies->freeCell = cell;
  }

  void seat(uint32_t first, Stream& stream) {
    size_t steps = job_.maxDepth + size_t{1};
    for (uint32_t at = first; at != 0; at = job_.dishes[at].parent, takeStep(steps)) {
      Dish& dish = job_.dishes[at];
      if (dish.customers > 0) {
        const Node& node = job_.nodes[dish.owner];
        const double discount = discountOf(node);
        const double joining = dish.customers - discount * dish.tables;
        const double opening = discount * node.tables;
        const double uniform = stream.uniform();
        if (isRarerThan(dish.parent, joining * (1 - uniform) / (opening * uniform))) {
          const uint32_t size = drawTable(dish, discount, stream);
          tally(dish, size, -1);
          tally(dish, size + 1, 1);
          return add(dish, 1, 0);
        }
      }
      add(dish, 1, 1);
    }
  }

  void unseat(uint32_t first, Stream& stream) {
    size_t steps = job_.maxDepth + size_t{1};
    for (uint32_t at = first; at != 0; at = job_.dishes[at].parent, takeStep(steps)) {
      Dish& dish = job_.dishes[at];
      const uint32_t size = drawTable(dish, 0, stream);
      if (size > 1) {
        tally(dish, size, -1);
        tally(dish, size - 1, 1);
        return add(dish, -1, 0);
      }
      add(dish, -1, -1);
    }
  }

 private:
  uint32_t drawTable(const Dish& dish, double discount, Stream& stream) const {
    if (dish.tables == dish.customers) return 1;
    if (dish.tables == 1) return dish.customers;
    const uint32_t singles = dish.tables - dish.sharedTables;
    double rest =
        stream.uniform() * (dish.customers - discount * dish.tables) - singles * (1 - discount);
    uint32_t size = 1;
    size_t steps = job_.cells.length;
    for (uint32_t at = dish.firstCell; at != 0 && rest >= 0; takeStep(steps)) {
      const Cell& cell = job_.cells[at];
      size = cell.size;
      rest -= cell.count * (size - discount);
      at = cell.next;
    }
    return size;
  }

  bool isRarerThan(uint32_t first, double limit) const {
    double least = 0, unknown = 1;
    size_t steps = job_.maxDepth + size_t{1};
    for (uint32_t at = first; at != 0 && least < limit && least + unknown >= limit;
         takeStep(steps)) {
      const Dish& dish = job_.dishes[at];
      const Node& node = job_.nodes[dish.owner];
      const double discount = discountOf(node);
      unknown /= node.customers;
      least += unknown * (dish.customers - discount * dish.tables);
      unknown *= discount * node.tables;
      at = dish.parent;
    }
    return least + unknown / job_.alphabetSize < limit;
  }

  const Seating job_;
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar

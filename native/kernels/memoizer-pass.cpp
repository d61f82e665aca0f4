// Reads blocks of the text once: scores each symbol, learns from it, and seats it.
#include "kernels/memoizer-pass.h"

#include "numeric/elementary.h"

namespace collapsar {
namespace {

constexpr double kLeastDiscount = 0.01, kMostDiscount = 0.999;
constexpr double kNegligibleStep = 1e-9;

void nudge(const MemoizerPass& job, uint32_t node, double step) {
  const size_t last = job.nodes[node].depth;
  for (size_t depth = job.nodes[node].edgeStart; depth <= last; ++depth) {
    const bool isTied = depth >= kDiscountCount - 1;
    double& discount = job.discounts[isTied ? kDiscountCount - 1 : depth];
    const double uses = isTied ? static_cast<double>(last + 1 - depth) : 1;
    const double moved = discount + step * uses * (1 - discount);
    discount = moved < kLeastDiscount ? kLeastDiscount : moved;
    if (discount > kMostDiscount) discount = kMostDiscount;
    if (isTied) return;
  }
}

class Ancestry {
 public:
  Ancestry(const MemoizerPass& job, Work& work)
      : job_(job),
        levels_{work.scratch<Level>(job.maxDepth + size_t{1}), job.maxDepth + size_t{1}} {}

  double trace(uint32_t first, const Restaurants& restaurants) {
    length_ = 0;
    for (uint32_t at = first; at != 0; at = job_.dishes[at].parent) levels_[length_++].dish = at;
    double probability = 1.0 / job_.alphabetSize;
    for (size_t at = length_; at-- > 0;) {
      Level& level = levels_[at];
      const Dish& dish = job_.dishes[level.dish];
      const Node& node = job_.nodes[dish.owner];
      const double inverse = 1.0 / node.customers;
      level.above = probability;
      level.share = restaurants.discountOf(node) * inverse;
      const double own = dish.customers * inverse - level.share * dish.tables;
      probability = own + level.share * node.tables * probability;
    }
    return probability;
  }

  void learn(double rate) const {
    double weight = rate;
    for (size_t at = 0; at < length_ && weight > kNegligibleStep; ++at) {
      const Level& level = levels_[at];
      const Dish& dish = job_.dishes[level.dish];
      const uint32_t tables = job_.nodes[dish.owner].tables;
      weight *= level.share;
      nudge(job_, dish.owner, weight * (tables * level.above - dish.tables));
      weight *= tables;
    }
  }

 private:
  struct Level {
    uint32_t dish;
    double above, share;
  };

  const MemoizerPass& job_;
  const Rows<Level> levels_;
  size_t length_ = 0;
};

void read(const MemoizerPass& job, Restaurants& restaurants, ContextTree& tree, Ancestry& ancestry,
          const Rows<uint32_t>& strangers, uint32_t position, Stream& stream) {
  const uint32_t symbol = job.text[position];
  const uint32_t length = smaller(position - job.tallies->lastEnd, job.maxDepth);
  size_t strangerCount = 0;
  uint32_t known = 0;
  double logEscape = 0, escaping = 1;
  for (uint32_t at = tree.nodeFor(position, length, stream);; at = job.nodes[at].owner) {
    const Node& node = job.nodes[at];
    if (node.customers > 0) {
      known = slotOf(job.dishSlots, job.dishes, at, symbol);
      if (known != 0) break;
      escaping *= restaurants.discountOf(node) * node.tables / node.customers;
      if (escaping < 1e-100) {
        logEscape += log(escaping);
        escaping = 1;
      }
    }
    strangers[strangerCount++] = at;
    if (at == 0) break;
  }
  const double probability = ancestry.trace(known, restaurants);
  job.logProbabilities[position] = logEscape + log(escaping * probability);

  const double rate = job.learningRate / std::sqrt(position + 1000.0);
  ancestry.learn(rate / probability);
  restaurants.seat(known, stream);
  uint32_t dish = known;
  while (strangerCount > 0) {
    const uint32_t node = strangers[--strangerCount];
    if (rate > 0 && job.nodes[node].customers > 0) nudge(job, node, rate);
    dish = tree.addDish(node, symbol, dish);
    restaurants.add(job.dishes[dish], 1, 1);
  }
  job.seats[position] = dish;
  if (symbol == 0) job.tallies->lastEnd = position;
}

}  // namespace

void run(ThisSet, const MemoizerPass& job, Work& work) {
  Restaurants restaurants(job);
  Ancestry ancestry(job, work);
  ContextTree tree(job, restaurants);
  const size_t longest = job.maxDepth + size_t{1};
  const Rows<uint32_t> strangers{work.scratch<uint32_t>(longest), longest};
  for (Range range; work.claim(range);) {
    for (uint32_t block = range.from; block < range.to; ++block) {
      Stream stream(job.key, block);
      const uint32_t end = smaller((block + 1) * kBlock, static_cast<uint32_t>(job.text.length));
      for (uint32_t position = block == 0 ? 1 : block * kBlock; position < end; ++position) {
        read(job, restaurants, tree, ancestry, strangers, position, stream);
      }
    }
  }
}

}  // namespace collapsar

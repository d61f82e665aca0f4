// Collapsed Gibbs, a token at a time.
#include "kernels/collapsed-tokens.h"

namespace collapsar {
namespace {

constexpr uint32_t kLookAhead = 4;
constexpr size_t kMostPrefetched = 8 * kLanes;

template <typename Topic>
class Sampler {
 public:
  Sampler(const CollapsedTokens& sweep, Work& work) : sweep_(sweep), counts_(sweep, work) {}

  void sample(uint32_t document) {
    counts_.enter(document);
    const uint32_t* const tokens = sweep_.documents.tokens;
    const Topic* const previous = static_cast<const Topic*>(sweep_.previous.data);
    Topic* const next = static_cast<Topic*>(sweep_.next.data);
    const uint32_t end = sweep_.documents.starts[document + 1];
    const size_t prefetched = smaller(counts_.stride, kMostPrefetched);
    for (uint32_t token = sweep_.documents.starts[document]; token < end; ++token) {
      const uint32_t* coming = counts_.rowOf(tokens[smaller(token + kLookAhead, end - 1)]);
      for (size_t k = 0; k < prefetched; k += kLanes) prefetch(coming + k);
      const uint32_t word = tokens[token];
      counts_.change(word, previous[token], -1);
      const uint32_t topic = counts_.draw(word);
      counts_.change(word, topic, 1);
      next[token] = static_cast<Topic>(topic);
    }
  }

 private:
  const CollapsedTokens& sweep_;
  CollapsedCounts<Topic> counts_;
};

}  // namespace

void run(ThisSet, const CollapsedTokens& sweep, Work& work) {
  sampleDocuments<Sampler>(sweep, work);
}

}  // namespace collapsar

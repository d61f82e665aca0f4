// Collapsed Gibbs among the topics that both masks allow.
#include "kernels/masked-tokens.h"

#include "numeric/bit-rows.h"
#include "numeric/dense.h"

namespace collapsar {
namespace {

template <typename Topic>
class Sampler {
 public:
  Sampler(const MaskedTokens& sweep, Work& work)
      : sweep_(sweep),
        own_(work.scratch<uint32_t>(sweep.topicCount)),
        active_(work.scratch<uint32_t>(sweep.topicCount)),
        factors_(work.scratch<double>(sweep.topicCount)),
        running_(work.scratch<double>(sweep.topicCount)) {}

  void sample(uint32_t document) {
    const uint32_t first = sweep_.documents.starts[document];
    const uint32_t end = sweep_.documents.starts[document + 1];
    const Topic* previous = static_cast<const Topic*>(sweep_.previous.data);
    checkTokens<Topic>(sweep_, first, end);
    fill(own_, 0u, sweep_.topicCount);
    for (uint32_t token = first; token < end; ++token) ++own_[previous[token]];
    const uint32_t activeCount = listActive(document);
    const size_t stride = padded(sweep_.topicCount), maskWidth = wordsFor(sweep_.wordSlots);
    Stream stream(sweep_.key, document);
    for (uint32_t token = first; token < end; ++token) {
      const uint32_t word = sweep_.documents.tokens[token];
      uint32_t* row = sweep_.counts + word * stride;
      const uint32_t* coming =
          sweep_.counts + sweep_.documents.tokens[smaller(token + 2, end - 1)] * stride;
      change(row, previous[token], -1);
      double total = 0;
      for (uint32_t at = 0; at < activeCount; ++at) {
        const uint32_t topic = active_[at];
        const bool hasWord =
            !sweep_.wordMasks || hasBit(sweep_.wordMasks + topic * maskWidth, word);
        prefetch(coming + topic);
        running_[at] = total += factors_[topic] * (row[topic] + hasWord * sweep_.beta);
      }
      const double threshold = stream.uniform() * total;
      uint32_t passed = 0;
      for (uint32_t at = 0; at < activeCount; ++at) passed += !(running_[at] > threshold);
      const uint32_t topic = passed < activeCount ? active_[passed] : previous[token];
      change(row, topic, 1);
      static_cast<Topic*>(sweep_.next.data)[token] = static_cast<Topic>(topic);
    }
  }

 private:
  uint32_t listActive(size_t document) {
    const uint32_t* masks = sweep_.documentMasks;
    uint32_t count = 0;
    for (uint32_t topic = 0; topic < sweep_.topicCount; ++topic) {
      if (masks && !hasBit(masks + document * wordsFor(sweep_.topicCount), topic)) continue;
      if (!(sweep_.priorTotals[topic] > 0)) continue;
      active_[count++] = topic;
      refresh(topic);
    }
    return count;
  }

  COLLAPSAR_INLINE void refresh(uint32_t topic) {
    factors_[topic] =
        (own_[topic] + sweep_.alpha) / (sweep_.totals[topic] + sweep_.priorTotals[topic]);
  }

  COLLAPSAR_INLINE void change(uint32_t* row, uint32_t topic, int by) {
    own_[topic] += by;
    row[topic] += by;
    sweep_.totals[topic] += by;
    refresh(topic);
  }

  const MaskedTokens sweep_;
  uint32_t* const own_;
  uint32_t* const active_;
  double* const factors_;
  double* const running_;
};

}  // namespace

void run(ThisSet, const MaskedTokens& sweep, Work& work) { sampleDocuments<Sampler>(sweep, work); }

}  // namespace collapsar

// Resamples the tokens of documents that each have weights of their own on the topics.
#include "kernels/mixture-tokens.h"

#include "kernels/lane-draw.h"

namespace collapsar {
namespace {

template <typename Topic>
class Sampler {
 public:
  Sampler(const MixtureTokens& sweep, Work& work)
      : sweep_(sweep),
        stride_(padded(sweep.topicCount)),
        own_(work.scratch<uint32_t>(stride_)),
        factors_(work.scratch<float>(stride_)),
        running_(work.scratch<float>(stride_)) {}

  void sample(uint32_t document) {
    const uint32_t from = sweep_.documents.starts[document];
    const uint32_t to = sweep_.documents.starts[document + 1];
    checkTokens<Topic>(sweep_, from, to);
    const Topic* previous = static_cast<const Topic*>(sweep_.previous.data);
    const bool isPrior = sweep_.isPrior;
    mixture_ = sweep_.mixtures + document * stride_;
    std::memset(own_, 0, stride_ * sizeof(uint32_t));
    for (uint32_t token = from; isPrior && token < to; ++token) ++own_[previous[token]];
    for (uint32_t topic = 0; topic < sweep_.topicCount; ++topic) change(topic, 0);
    Stream stream(sweep_.key, document);
    for (uint32_t token = from; token < to; ++token) {
      if (isPrior) change(previous[token], -1);
      const uint32_t topic = draw(sweep_.documents.tokens[token], stream.uniformFloat());
      if (isPrior) change(topic, 1);
      static_cast<Topic*>(sweep_.next.data)[token] = static_cast<Topic>(topic);
    }
  }

 private:
  COLLAPSAR_INLINE void change(uint32_t topic, int by) {
    own_[topic] += by;
    factors_[topic] = (static_cast<float>(own_[topic]) + mixture_[topic]) * sweep_.scales[topic];
  }

  COLLAPSAR_INLINE uint32_t draw(uint32_t word, float uniform) {
    const float* row = sweep_.weights + word * stride_;
    Floats columns = 0.0f;
    for (size_t k = 0; k < stride_; k += kLanes) {
      columns = columns + load(row + k) * load(factors_ + k);
      store(running_ + k, columns);
    }
    LaneSums sums;
    sums.set(prefixSum(columns));
    return sums.pick(running_, sweep_.topicCount, sums.total() * uniform);
  }

  const MixtureTokens sweep_;
  const size_t stride_;
  const float* mixture_ = nullptr;
  uint32_t* const own_;
  float* const factors_;
  float* const running_;
};

}  // namespace

void run(ThisSet, const MixtureTokens& sweep, Work& work) { sampleDocuments<Sampler>(sweep, work); }

}  // namespace collapsar

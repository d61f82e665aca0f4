// Collapsed Gibbs, with every topic tilted by the document's response.
#include "kernels/supervised-tokens.h"

#include "numeric/lane-functions.h"

namespace collapsar {
namespace {

constexpr float kLeastLogTilt = -50;
// The log tilt of the padding, which must never be the largest.
constexpr float kNever = -1e30f;

template <typename Topic>
class Sampler {
 public:
  Sampler(const SupervisedTokens& sweep, Work& work)
      : sweep_(sweep),
        counts_(sweep, work),
        tilt_(sweep.responses, work),
        stride_(counts_.stride),
        weights_(work.scratch<float>(stride_ * tilt_.outputCount)),
        slopes_(work.scratch<float>(tilt_.outputCount)),
        curvatures_(work.scratch<float>(stride_)),
        tilts_(work.scratch<float>(stride_)) {
    fill(curvatures_, kNever, stride_);
    // Each row of lanes has all its outputs together.
    for (size_t topic = 0; topic < sweep.topicCount; ++topic) {
      float* lane = weights_ + topic / kLanes * kLanes * tilt_.outputCount + topic % kLanes;
      for (size_t output = 0; output < tilt_.outputCount; ++output) {
        lane[output * kLanes] = static_cast<float>(tilt_.termsOf(topic)[output]);
      }
    }
  }

  void sample(uint32_t document) {
    const uint32_t first = sweep_.documents.starts[document];
    const uint32_t end = sweep_.documents.starts[document + 1];
    const size_t outputs = tilt_.outputCount;
    counts_.enter(document);
    tilt_.enter(document, end - first, counts_.own, sweep_.topicCount);
    for (size_t topic = 0; topic < sweep_.topicCount; ++topic) {
      const double* squares = tilt_.termsOf(topic) + outputs;
      curvatures_[topic] = static_cast<float>(dot(squares, tilt_.coefficients + outputs, outputs));
    }
    for (uint32_t token = first; token < end; ++token) {
      const uint32_t word = sweep_.documents.tokens[token];
      const uint32_t old = static_cast<const Topic*>(sweep_.previous.data)[token];
      const uint32_t* coming = counts_.rowOf(sweep_.documents.tokens[smaller(token + 1, end - 1)]);
      for (size_t k = 0; k < stride_; k += kLanes) prefetch(coming + k);
      counts_.change(word, old, -1);
      tilt_.change(old, -1);
      weighTopics();
      const uint32_t topic = counts_.draw(word, tilts_);
      counts_.change(word, topic, 1);
      tilt_.change(topic, 1);
      static_cast<Topic*>(sweep_.next.data)[token] = static_cast<Topic>(topic);
    }
  }

 private:
  COLLAPSAR_INLINE void weighTopics() {
    const size_t outputs = tilt_.outputCount;
    for (size_t at = 0; at < outputs; ++at)
      slopes_[at] = static_cast<float>(tilt_.coefficients[at]);
    Floats largest = kNever;
    for (size_t k = 0; k < stride_; k += kLanes) {
      Floats logs = load(curvatures_ + k);
      for (size_t at = 0; at < outputs; ++at) {
        logs = logs + slopes_[at] * load(weights_ + k * outputs + at * kLanes);
      }
      store(tilts_ + k, logs);
      largest = maximum(largest, logs);
    }
    const Floats top = largestLane(largest);
    for (size_t k = 0; k < stride_; k += kLanes) {
      store(tilts_ + k, laneExp(maximum(load(tilts_ + k) - top, kLeastLogTilt)));
    }
  }

  const SupervisedTokens& sweep_;
  CollapsedCounts<Topic> counts_;
  ResponseTilt tilt_;
  const size_t stride_;
  float* const weights_;
  float* const slopes_;
  float* const curvatures_;
  float* const tilts_;
};

}  // namespace

void run(ThisSet, const SupervisedTokens& sweep, Work& work) {
  sampleDocuments<Sampler>(sweep, work);
}

}  // namespace collapsar

// The E-step of online EM under fixed topics: by Gibbs sampling, or by mean-field iteration.
#include "kernels/expect-topics.h"

#include "kernels/lane-draw.h"
#include "numeric/special.h"

namespace collapsar {
namespace {

constexpr double kSmallestFactor = 1e-15;

// A token waits for the last one's topic, so several documents take turns to fill the processor.
constexpr uint32_t kAbreast = 4;

// One document's E-step.
class Expectation {
 public:
  Expectation(const ExpectTopics& job, Work& work)
      : job_(job),
        stream_(job.key, 0),
        stride_(padded(job.topicCount)),
        counts_(work.scratch<uint32_t>(stride_)),
        order_(work.scratch<uint32_t>(job.longestDocument)),
        factors_(work.scratch<float>(stride_)),
        running_(work.scratch<float>(stride_)) {}

  void enter(uint32_t document) {
    from_ = job_.documents.starts[document];
    to_ = job_.documents.starts[document + 1];
    expected_ = job_.expected + document * stride_;
    gains_ = job_.digammaGains + document * stride_;
    stream_ = Stream(job_.key, document);
    for (uint32_t token = from_; token < to_; ++token) {
      if (job_.documents.tokens[token] >= job_.wordCount) fail("a token is not in the vocabulary");
    }
  }

  void startSampling() {
    uint16_t* const assignments = job_.assignments;
    std::memset(counts_, 0, stride_ * sizeof(uint32_t));
    std::memset(gains_, 0, stride_ * sizeof(double));
    std::memcpy(factors_, job_.alpha, stride_ * sizeof(float));
    for (uint32_t token = from_; token < to_ && !job_.resumes; ++token) {
      assignments[token] = pick(weigh(token) * stream_.uniformFloat());
    }
    for (uint32_t token = from_; token < to_; ++token) {
      if (assignments[token] >= job_.topicCount) fail("an assignment is not a topic");
      recount(assignments[token], 1);
      order_[token - from_] = token;
    }
    clearResponsibilities();
    sweepsLeft_ = job_.sweeps;
    startSweep();
  }

  uint32_t tokensLeft() const { return to_ - from_ - swept_; }

  // The three stages of resampling the next token.
  COLLAPSAR_INLINE void takeOut() {
    token_ = order_[swept_++];
    recount(job_.assignments[token_], -1);
  }

  COLLAPSAR_INLINE void weighToken() { weigh(token_); }

  COLLAPSAR_INLINE void putBack() {
    const float total = sums_.total();
    if (sweepsLeft_ <= job_.keptSweeps) {
      addResponsibilities(token_, 1 / (total * static_cast<float>(job_.keptSweeps)));
    }
    const uint16_t topic = pick(total * stream_.uniformFloat());
    job_.assignments[token_] = topic;
    recount(topic, 1);
  }

  // False if that was the last sweep.
  bool endSweep() {
    if (sweepsLeft_ <= job_.keptSweeps) addGains();
    if (--sweepsLeft_ > 0) startSweep();
    if (sweepsLeft_ == 0) sumResponsibilities();
    return sweepsLeft_ > 0;
  }

  void iterate() {
    const uint32_t topics = job_.topicCount;
    for (uint32_t k = 0; k < topics && !job_.resumes; ++k) {
      expected_[k] = static_cast<float>(static_cast<double>(to_ - from_) / topics);
    }
    for (uint32_t sweep = 0; sweep < job_.sweeps; ++sweep) {
      for (uint32_t k = 0; k < topics; ++k) {
        factors_[k] = static_cast<float>(larger(exp(digammaAt(k)), kSmallestFactor));
      }
      clearResponsibilities();
      for (uint32_t token = from_; token < to_; ++token)
        addResponsibilities(token, 1 / weigh(token));
      sumResponsibilities();
    }
    for (uint32_t k = 0; k < topics; ++k) gains_[k] = digammaAt(k) - digamma(job_.alpha[k]);
  }

 private:
  double digammaAt(uint32_t topic) const {
    return digamma(double{job_.alpha[topic]} + double{expected_[topic]});
  }

  COLLAPSAR_INLINE void recount(uint32_t topic, int change) {
    counts_[topic] += static_cast<uint32_t>(change);
    factors_[topic] = static_cast<float>(counts_[topic]) + job_.alpha[topic];
  }

  void startSweep() {
    Stream stream = stream_;
    for (uint32_t count = to_ - from_; count > 1; --count) {
      const uint32_t other = stream.below(count);
      const uint32_t moved = order_[other];
      order_[other] = order_[count - 1];
      order_[count - 1] = moved;
    }
    stream_ = stream;
    swept_ = 0;
  }

  COLLAPSAR_INLINE const float* weightsOf(uint32_t token) const {
    return job_.weights + job_.documents.tokens[token] * stride_;
  }

  COLLAPSAR_INLINE float weigh(uint32_t token) {
    const float *const weights = weightsOf(token), *const factors = factors_;
    float* const running = running_;
    Floats columns = 0.0f;
    for (size_t k = 0, stride = stride_; k < stride; k += kLanes) {
      columns = columns + load(weights + k) * load(factors + k);
      store(running + k, columns);
    }
    sums_.set(prefixSum(columns));
    return sums_.total();
  }

  COLLAPSAR_INLINE uint16_t pick(float threshold) const {
    return static_cast<uint16_t>(sums_.pick(running_, job_.topicCount, threshold));
  }

  void clearResponsibilities() {
    if (from_ == to_) return;
    std::memset(job_.responsibilities + from_ * stride_, 0,
                (to_ - from_) * stride_ * sizeof(float));
  }

  COLLAPSAR_INLINE void addResponsibilities(uint32_t token, float scale) {
    const float *const weights = weightsOf(token), *const factors = factors_;
    float* const row = job_.responsibilities + token * stride_;
    for (size_t k = 0, stride = stride_; k < stride; k += kLanes) {
      store(row + k, load(row + k) + load(weights + k) * load(factors + k) * scale);
    }
  }

  void sumResponsibilities() {
    for (size_t k = 0; k < stride_; k += kLanes) {
      Floats sum = 0.0f;
      for (uint32_t token = from_; token < to_; ++token) {
        sum = sum + load(job_.responsibilities + token * stride_ + k);
      }
      store(expected_ + k, sum);
    }
  }

  // digamma(alpha + n) - digamma(alpha) is the sum of 1 / (alpha + i) for i below n.
  void addGains() {
    for (uint32_t k = 0; k < job_.topicCount; ++k) {
      for (uint32_t count = 0; count < counts_[k]; ++count) {
        gains_[k] += 1 / ((double{job_.alpha[k]} + count) * job_.keptSweeps);
      }
    }
  }

  LaneSums sums_;
  const ExpectTopics job_;
  Stream stream_;
  size_t stride_;
  uint32_t* counts_;
  uint32_t* order_;
  float* factors_;
  float* running_;
  uint32_t from_ = 0, to_ = 0, token_ = 0, swept_ = 0, sweepsLeft_ = 0;
  float* expected_ = nullptr;
  double* gains_ = nullptr;
};

// Gives the document the next one that this thread can claim. False when none is left.
bool enterNext(Expectation& document, Range& claimed, Work& work) {
  if (claimed.from == claimed.to && !work.claim(claimed)) return false;
  document.enter(claimed.from++);
  return true;
}

void sampleAbreast(const ExpectTopics& job, Work& work) {
  Expectation places[kAbreast] = {{job, work}, {job, work}, {job, work}, {job, work}};
  Expectation* busy[kAbreast];
  uint32_t count = 0;
  Range claimed;
  const auto refill = [&](Expectation& place) {
    const bool isFilled = enterNext(place, claimed, work);
    if (isFilled) place.startSampling();
    return isFilled;
  };
  while (count < kAbreast && refill(places[count])) busy[count] = &places[count], ++count;
  while (count > 0) {
    uint32_t steps = UINT32_MAX;
    for (uint32_t i = 0; i < count; ++i) steps = smaller(steps, busy[i]->tokensLeft());
    for (; steps > 0; --steps) {
      for (uint32_t i = 0; i < count; ++i) busy[i]->takeOut();
      for (uint32_t i = 0; i < count; ++i) busy[i]->weighToken();
      for (uint32_t i = 0; i < count; ++i) busy[i]->putBack();
    }
    for (uint32_t i = count; i-- > 0;) {
      if (busy[i]->tokensLeft() > 0 || busy[i]->endSweep() || refill(*busy[i])) continue;
      busy[i] = busy[--count];
    }
  }
}

}  // namespace

void run(ThisSet, const ExpectTopics& job, Work& work) {
  if (!job.isVariational) return sampleAbreast(job, work);
  Expectation document(job, work);
  for (Range claimed; enterNext(document, claimed, work);) document.iterate();
}

}  // namespace collapsar

// Fits each document's mixture to fixed topics by EM.
#include "kernels/infer-mixtures.h"

namespace collapsar {
namespace {

constexpr uint32_t kMostSteps = 100;
constexpr float kTolerance = 1.0f / 4096;
constexpr uint32_t kCachedCells = 1 << 20;

class MixtureFitter {
 public:
  MixtureFitter(const InferMixtures& job, Work& work)
      : job_(job),
        stride_(padded(job.topicCount)),
        capacity_(larger(1u, smaller(job.longestDocument, kCachedCells / stride_))),
        words_(work.scratch<uint32_t>(job.longestDocument)),
        repeats_(work.scratch<uint32_t>(job.longestDocument)),
        cached_(work.scratch<float>(size_t{capacity_} * stride_)),
        ratios_(work.scratch<float>(capacity_)),
        mixture_(work.scratch<float>(stride_)),
        pull_(work.scratch<float>(stride_)) {}

  void fit(uint32_t document) {
    const uint32_t distinct = gatherWords(document);
    for (uint32_t k = 0; k < stride_; ++k) mixture_[k] = k < job_.topicCount ? 1.0f : 0.0f;
    for (uint32_t step = 0; step < kMostSteps; ++step) {
      std::memset(pull_, 0, stride_ * sizeof(float));
      for (uint32_t first = 0; first < distinct; first += capacity_) {
        const uint32_t count = smaller(capacity_, distinct - first);
        if (step == 0 || distinct > capacity_) cacheProbabilities(first, count);
        addPull(first, count);
      }
      if (updateMixture()) break;
    }
    std::memcpy(job_.mixtures + size_t{document} * job_.topicCount, mixture_,
                job_.topicCount * sizeof(float));
  }

 private:
  // Lists the document's distinct words in ascending order, with how often each occurs.
  uint32_t gatherWords(uint32_t document) {
    const uint32_t from = job_.documents.starts[document];
    const uint32_t length = job_.documents.starts[document + 1] - from;
    if (length == 0) return 0;
    std::memcpy(words_, job_.documents.tokens + from, length * sizeof(uint32_t));
    sortAscending(words_, length);
    if (words_[length - 1] >= job_.wordCount) fail("a token is not in the vocabulary");
    uint32_t distinct = 0;
    for (uint32_t i = 0; i < length; ++i) {
      if (distinct == 0 || words_[i] != words_[distinct - 1]) {
        words_[distinct] = words_[i];
        repeats_[distinct++] = 0;
      }
      ++repeats_[distinct - 1];
    }
    return distinct;
  }

  void cacheProbabilities(uint32_t first, uint32_t count) {
    for (uint32_t i = 0; i < count; ++i) {
      const float* counts = job_.counts + size_t{words_[first + i]} * job_.topicCount;
      float* row = cached_ + size_t{i} * stride_;
      for (uint32_t k = 0; k < job_.topicCount; ++k)
        row[k] = (counts[k] + job_.smoothing) * job_.scales[k];
    }
  }

  // pull_k += sum over words of repeats * phi_kw / p(w)
  void addPull(uint32_t first, uint32_t count) {
    const size_t stride = stride_;
    const float *const cached = cached_, *const mixture = mixture_;
    float *const ratios = ratios_, *const pull = pull_;
    for (uint32_t i = 0; i < count; ++i) {
      Floats columns = 0.0f;
      for (size_t k = 0; k < stride; k += kLanes) {
        columns = columns + load(cached + i * stride + k) * load(mixture + k);
      }
      ratios[i] = static_cast<float>(repeats_[first + i]) / sumOfLanes(columns);
    }
    // A few words at a time, so that a sum stays in a register and the words stay in cache.
    for (uint32_t from = 0; from < count; from += 8) {
      const uint32_t to = smaller(from + 8, count);
      for (size_t k = 0; k < stride; k += kLanes) {
        Floats sum = load(pull + k);
        for (uint32_t i = from; i < to; ++i) sum = sum + load(cached + i * stride + k) * ratios[i];
        store(pull + k, sum);
      }
    }
  }

  // True once no topic's share moves by more than the tolerance.
  bool updateMixture() {
    Floats total = 0.0f, moved = 0.0f;
    for (uint32_t k = 0; k < stride_; k += kLanes) {
      const Floats before = load(mixture_ + k);
      const Floats after = before * load(pull_ + k) + load(job_.alpha + k);
      store(mixture_ + k, after);
      total = total + after;
      moved = maximum(moved, maximum(after - before, before - after));
    }
    return lessMask(sumOfLanes(total) * kTolerance, moved) == 0;
  }

  const InferMixtures& job_;
  uint32_t stride_;
  uint32_t capacity_;
  uint32_t* words_;
  uint32_t* repeats_;
  float* cached_;
  float* ratios_;
  float* mixture_;
  float* pull_;
};

}  // namespace

void run(ThisSet, const InferMixtures& job, Work& work) {
  MixtureFitter fitter(job, work);
  for (Range range; work.claim(range);) {
    for (uint32_t document = range.from; document < range.to; ++document) fitter.fit(document);
  }
}

}  // namespace collapsar

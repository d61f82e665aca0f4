// The mean mixtures of documents that each use only some of the fixed topics.
#include "kernels/infer-masked.h"

#include "kernels/size-ratios.h"
#include "numeric/variates.h"

namespace collapsar {
namespace {

constexpr int kOpenSweeps = 20;

class Chain {
 public:
  Chain(const InferMasked& job, Work& work)
      : job_(job),
        topicCount_(job.topicCount),
        words_(work.scratch<uint32_t>(job.longestDocument)),
        labels_(work.scratch<uint32_t>(job.longestDocument)),
        own_(work.scratch<uint32_t>(topicCount_)),
        isOn_(work.scratch<uint32_t>(topicCount_)),
        active_(work.scratch<uint32_t>(topicCount_)),
        weights_(work.scratch<double>(topicCount_)),
        shares_(work.scratch<double>(topicCount_)),
        ratios_(work, topicCount_, job.prior),
        stream_(job.key, 0) {}

  void infer(size_t document) {
    float* mixture = job_.mixtures + document * topicCount_;
    length_ = job_.documents.starts[document + 1] - job_.documents.starts[document];
    if (length_ == 0) return copy(mixture, job_.alpha, topicCount_);
    copy(words_, job_.documents.tokens + job_.documents.starts[document], length_);
    sortAscending(words_, length_);
    if (words_[length_ - 1] >= job_.wordCount) fail("a token is not in the vocabulary");
    start();
    for (uint32_t sweep = 0; sweep < job_.sweeps; ++sweep) {
      drawMask();
      drawTokens([&](uint32_t) { return job_.prior; }, true);
    }
    for (size_t topic = 0; topic < topicCount_; ++topic)
      mixture[topic] = static_cast<float>(shares_[topic]);
  }

 private:
  void start() {
    stream_ = Stream(job_.key, 0);
    ratios_.reset(length_);
    fill(own_, 0u, topicCount_);
    fill(shares_, 0.0, topicCount_);
    for (entries_ = 0; entries_ < topicCount_; ++entries_) active_[entries_] = entries_;
    for (int sweep = 0; sweep < kOpenSweeps; ++sweep) {
      drawTokens([&](uint32_t topic) { return double{job_.alpha[topic]}; }, sweep > 0);
    }
    entries_ = 0;
    for (size_t topic = 0; topic < topicCount_; ++topic) entries_ += isOn_[topic] = own_[topic] > 0;
  }

  void drawMask() {
    for (uint32_t topic = 0, listed = 0; topic < topicCount_; ++topic) {
      entries_ -= isOn_[topic];
      const double on = own_[topic] > 0 ? 0 : ratios_.after(entries_) * job_.odds[topic];
      const double chance = own_[topic] > 0 ? 1 : on / (1 + on);
      shares_[topic] +=
          chance * (own_[topic] + job_.prior) / (length_ + (entries_ + 1) * job_.prior);
      entries_ += isOn_[topic] = stream_.uniform() < chance;
      active_[listed] = topic;
      listed += isOn_[topic];
    }
  }

  template <typename Prior>
  void drawTokens(Prior priorOf, bool areCounted) {
    for (uint32_t token = 0; token < length_; ++token) {
      const float* row = job_.counts + size_t{words_[token]} * topicCount_;
      if (areCounted) --own_[labels_[token]];
      for (uint32_t at = 0; at < entries_; ++at) {
        const uint32_t topic = active_[at];
        weights_[at] =
            (own_[topic] + priorOf(topic)) * (row[topic] + job_.smoothing) * job_.scales[topic];
      }
      ++own_[labels_[token] = active_[drawIndex(stream_, weights_, entries_)]];
    }
  }

  const InferMasked& job_;
  const uint32_t topicCount_;
  uint32_t *const words_, *const labels_, *const own_, *const isOn_, *const active_;
  double *const weights_, *const shares_;
  SizeRatios ratios_;
  Stream stream_;
  uint32_t length_ = 0, entries_ = 0;
};

}  // namespace

void run(ThisSet, const InferMasked& job, Work& work) {
  Chain chain(job, work);
  for (Range range; work.claim(range);) {
    for (uint32_t document = range.from; document < range.to; ++document) chain.infer(document);
  }
}

}  // namespace collapsar

// MedLDA's tokens by Metropolis–Hastings, with exact proposals.
#include "kernels/supervised-light.h"

#include "numeric/alias.h"

namespace collapsar {
namespace {

constexpr uint32_t kLookAhead = 4;

// Whether `current` < `proposed` · exp(`gain`). Bounds on exp settle most cases.
COLLAPSAR_INLINE bool passes(double current, double proposed, double gain) {
  if (current < proposed * (1 + gain)) return true;
  if (gain < 1 && current * (1 - gain) >= proposed) return false;
  return current < proposed * exp(gain);
}

// A place whose topic is copied, or else a topic.
struct Source {
  template <typename Member>
  COLLAPSAR_INLINE uint32_t topicIn(const Member* topics) const {
    return isMember ? topics[value] : value;
  }

  bool isMember;
  uint32_t value;
};

// These depend on no assignment, so they are drawn a token early and their counts are fetched.
struct Picks {
  Source inWord, inDocument;
  uint32_t ofLabel;
};

template <typename Topic>
class Sampler {
 public:
  Sampler(const SupervisedLight& sweep, Work& work)
      : sweep_(sweep),
        previous_(static_cast<const Topic*>(sweep.previous.data)),
        next_(static_cast<Topic*>(sweep.next.data)),
        stride_(padded(sweep.topicCount)),
        betaTotal_(sweep.wordCount * sweep.beta),
        own_(work.scratch<uint32_t>(sweep.topicCount)),
        tilt_(sweep.responses, work),
        stream_(sweep.key, 0) {}

  void sample(uint32_t document) {
    const uint32_t* tokens = sweep_.documents.tokens;
    const uint32_t first = sweep_.documents.starts[document];
    const uint32_t end = sweep_.documents.starts[document + 1];
    checkTokens<Topic>(sweep_, first, end);
    if (sweep_.proposals.chosen[document] >= sweep_.proposals.count) fail("a proposal is missing");
    copy(next_ + first, previous_ + first, end - first);
    fill(own_, 0u, sweep_.topicCount);
    for (uint32_t token = first; token < end; ++token) ++own_[next_[token]];
    tilt_.enter(document, end - first, own_, sweep_.topicCount);
    if (first == end) return;
    stream_ = Stream(sweep_.key, document);
    Picks ahead = pickFor(document, first);
    for (uint32_t token = first; token < end; ++token) {
      const Picks picks = ahead;
      if (token + 1 < end) ahead = pickFor(document, token + 1);
      const uint32_t coming = smaller(token + kLookAhead, end - 1);
      prefetch(sweep_.counts + tokens[coming] * stride_ + previous_[coming]);
      prefetch(sweep_.byWord.topics + sweep_.byWord.places[coming]);
      uint32_t* row = sweep_.counts + tokens[token] * stride_;
      change(row, previous_[token], -1);
      const uint32_t topic = resample(document, token, row, picks);
      change(row, topic, 1);
      next_[token] = static_cast<Topic>(topic);
      sweep_.byWord.topics[sweep_.byWord.places[token]] = static_cast<uint16_t>(topic);
    }
  }

 private:
  // Another member of a run, or with the prior's weight any topic.
  COLLAPSAR_INLINE Source pickOther(uint32_t first, uint32_t end, uint32_t self, double prior) {
    const double others = end - first - 1, last = sweep_.topicCount - 1;
    const double place = stream_.uniform() * (others + sweep_.topicCount * prior);
    if (place >= others)
      return {false, static_cast<uint32_t>(smaller((place - others) / prior, last))};
    const uint32_t other = first + static_cast<uint32_t>(place);
    return {true, other == self ? end - 1 : other};
  }

  COLLAPSAR_INLINE Picks pickFor(uint32_t document, uint32_t token) {
    const uint32_t topicCount = sweep_.topicCount, *starts = sweep_.documents.starts;
    const uint32_t word = sweep_.documents.tokens[token], place = sweep_.byWord.places[token];
    const uint32_t first = sweep_.byWord.starts[word], end = sweep_.byWord.starts[word + 1];
    if (place < first || place >= end) fail("a token is not among its word's");
    const size_t table = size_t{sweep_.proposals.chosen[document]} * topicCount;
    Picks picks;
    picks.inWord = pickOther(first, end, place, sweep_.beta);
    picks.inDocument = pickOther(starts[document], starts[document + 1], token, sweep_.alpha);
    const uint32_t slot = stream_.below(topicCount);
    picks.ofLabel =
        readAlias(sweep_.proposals.tables + 2 * table, topicCount, slot, stream_.next());

    const uint32_t* row = sweep_.counts + word * stride_;
    prefetch(sweep_.byWord.topics + (picks.inWord.isMember ? picks.inWord.value : place));
    prefetch(row + picks.inDocument.topicIn(next_));
    prefetch(row + picks.ofLabel);
    return picks;
  }

  COLLAPSAR_INLINE uint32_t resample(uint32_t document, uint32_t token, const uint32_t* row,
                                     const Picks& picks) {
    const auto inDocument = [&](uint32_t topic) { return own_[topic] + sweep_.alpha; };
    const auto inWord = [&](uint32_t topic) { return row[topic] + sweep_.beta; };
    const auto sizeOf = [&](uint32_t topic) { return sweep_.totals[topic] + betaTotal_; };
    uint32_t topic = previous_[token];
    double logTilt = tilt_.of(topic);
    const auto step = [&](uint32_t proposed, auto rest) {
      if (proposed == topic) return;
      const double proposedTilt = tilt_.of(proposed);
      const double current = stream_.uniformFloat() * rest(topic) * sizeOf(proposed);
      if (!passes(current, rest(proposed) * sizeOf(topic), proposedTilt - logTilt)) return;
      topic = proposed;
      logTilt = proposedTilt;
    };

    const size_t table = size_t{sweep_.proposals.chosen[document]} * sweep_.topicCount;
    const uint32_t ofWord = picks.inWord.topicIn(sweep_.byWord.topics);
    if (ofWord >= sweep_.topicCount) fail("an assignment is not a topic");
    prefetch(row + ofWord);
    step(ofWord, inDocument);
    step(picks.inDocument.topicIn(next_), inWord);
    step(picks.ofLabel, [&](uint32_t each) {
      return inDocument(each) * inWord(each) / sweep_.proposals.weights[table + each];
    });
    return topic;
  }

  COLLAPSAR_INLINE void change(uint32_t* row, uint32_t topic, int by) {
    own_[topic] += by;
    row[topic] += by;
    sweep_.totals[topic] += by;
    tilt_.change(topic, by);
  }

  const SupervisedLight sweep_;
  const Topic* const previous_;
  Topic* const next_;
  const size_t stride_;
  const double betaTotal_;
  uint32_t* const own_;
  ResponseTilt tilt_;
  Stream stream_;
};

}  // namespace

void run(ThisSet, const SupervisedLight& sweep, Work& work) {
  sampleDocuments<Sampler>(sweep, work);
}

}  // namespace collapsar

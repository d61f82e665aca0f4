// Resamples tokens by two Metropolis-Hastings steps each. The twin is lib/kernels/light-tokens.ts.
//
// Nearly all the time would go to cache misses. No random number depends on an earlier decision,
// so a batch of tokens draws them first and fetches what it will need, stage by stage.
#include "kernels/light-tokens.h"

namespace collapsar {
namespace {

constexpr uint32_t kBatch = 64;

struct Proposals {
  const float* wordWeights;
  const uint32_t* aliasTable;
  // The word's proposal: a slot of its alias table, then a row, and at last a topic.
  uint32_t byWord;
  uint32_t coin;
  float laneUniform;
  float wordTest;
  // The document's proposal: a topic from the prior, or else another token's position.
  bool isFromPrior;
  uint32_t byDocument;
  float documentTest;
};

template <typename Topic>
class LightSampler {
 public:
  LightSampler(const LightTokens& sweep, Work& work)
      : sweep_(sweep),
        rows_(rowsFor(sweep.topicCount)),
        topics_(static_cast<Topic*>(sweep.next.data)),
        counts_(work.scratch<int32_t>(sweep.topicCount)) {}

  void sample(uint32_t document) {
    const Range tokens{sweep_.documents.starts[document], sweep_.documents.starts[document + 1]};
    checkTokens<Topic>(sweep_, tokens.from, tokens.to);
    const Topic* previous = static_cast<const Topic*>(sweep_.previous.data);
    for (uint32_t token = tokens.from; token < tokens.to; ++token) {
      ++counts_[topics_[token] = previous[token]];
    }
    Stream stream(sweep_.key, document);
    Proposals batch[kBatch];
    for (uint32_t first = tokens.from; first < tokens.to; first += kBatch) {
      const uint32_t count = smaller(kBatch, tokens.to - first);
      for (uint32_t i = 0; i < count; ++i) batch[i] = drawNumbers(tokens, first + i, stream);
      for (uint32_t i = 0; i < count; ++i) {
        Proposals& each = batch[i];
        each.byWord = readAlias(each.aliasTable, rows_, each.byWord, each.coin);
        prefetch(each.wordWeights + each.byWord * kLanes);
      }
      for (uint32_t i = 0; i < count; ++i) {
        Proposals& each = batch[i];
        each.byWord = drawInRow(sweep_, each.wordWeights, each.byWord, each.laneUniform);
        prefetch(each.wordWeights + topics_[first + i]);
        prefetch(each.wordWeights + documentProposal(each));
      }
      for (uint32_t i = 0; i < count; ++i) decide(first + i, batch[i]);
    }
    for (uint32_t token = tokens.from; token < tokens.to; ++token) counts_[topics_[token]] = 0;
  }

 private:
  COLLAPSAR_INLINE Proposals drawNumbers(Range tokens, uint32_t token, Stream& stream) const {
    const uint32_t word = sweep_.documents.tokens[token];
    Proposals drawn;
    drawn.wordWeights = sweep_.weights + size_t{word} * rows_ * kLanes;
    drawn.aliasTable = aliasTableOf(sweep_, word);
    drawn.byWord = stream.below(rows_);
    prefetch(drawn.aliasTable + 2 * drawn.byWord);
    drawn.coin = stream.next();
    drawn.laneUniform = stream.uniformFloat();
    drawn.wordTest = stream.uniformFloat();

    const uint32_t others = tokens.to - tokens.from - 1;
    const float mass = static_cast<float>(static_cast<int32_t>(others)) + sweep_.alphaSum;
    drawn.isFromPrior = mass * stream.uniformFloat() < sweep_.alphaSum || others == 0;
    if (drawn.isFromPrior) {
      const uint32_t slot = stream.below(sweep_.topicCount);
      drawn.byDocument = readAlias(sweep_.alphaTable, sweep_.topicCount, slot, stream.next());
    } else {
      const uint32_t other = tokens.from + stream.below(others);
      drawn.byDocument = other + (other >= token);
    }
    drawn.documentTest = stream.uniformFloat();
    return drawn;
  }

  uint32_t documentProposal(const Proposals& drawn) const {
    return drawn.isFromPrior ? drawn.byDocument : topics_[drawn.byDocument];
  }

  COLLAPSAR_INLINE void decide(uint32_t token, const Proposals& drawn) {
    const uint32_t old = topics_[token];
    const float floor = sweep_.leaveOutFloor;
    const float shares[] = {1.0f, floor > 0 ? shareOfOthers(drawn.wordWeights[old], floor) : 1.0f};
    const auto inDocument = [&](uint32_t topic) {
      return (static_cast<float>(counts_[topic]) + sweep_.alpha[topic]) * shares[topic == old];
    };
    const auto inWord = [&](uint32_t topic) {
      return drawn.wordWeights[topic] * sweep_.scales[topic] * shares[topic == old];
    };
    // Indexing keeps these choices from becoming branches, which would be mispredicted.
    --counts_[old];
    const uint32_t first[] = {old, drawn.byWord};
    const uint32_t middle = first[drawn.wordTest * inDocument(old) < inDocument(drawn.byWord)];
    const uint32_t second[] = {middle, documentProposal(drawn)};
    const uint32_t topic = second[drawn.documentTest * inWord(middle) < inWord(second[1])];
    ++counts_[topic];
    topics_[token] = static_cast<Topic>(topic);
  }

  const LightTokens sweep_;
  const uint32_t rows_;
  Topic* const topics_;
  int32_t* const counts_;
};

}  // namespace

void run(ThisSet, const LightTokens& sweep, Work& work) {
  sampleDocuments<LightSampler>(sweep, work);
}

}  // namespace collapsar

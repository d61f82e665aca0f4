// How a document's response tilts its tokens' topics. The twin is lib/kernels/response-tilt.ts.
#pragma once

#include "numeric/dense.h"
#include "parallel/work.h"

namespace collapsar {

struct Responses {
  uint32_t documentCount;
  uint32_t outputCount;
  const double* linear;
  const double* quadratic;
  const double* terms;
};

inline namespace COLLAPSAR_SET {

class ResponseTilt {
 public:
  ResponseTilt(const Responses& responses, Work& work)
      : outputCount(responses.outputCount),
        coefficients(work.scratch<double>(2 * outputCount)),
        responses_(responses),
        pulls_(work.scratch<double>(outputCount)) {}

  void enter(size_t document, double length, const uint32_t* counts, size_t topicCount) {
    fill(coefficients, 0.0, outputCount);
    for (size_t topic = 0; topic < topicCount; ++topic) {
      if (counts[topic] > 0) addScaled(coefficients, counts[topic], termsOf(topic), outputCount);
    }
    for (size_t output = 0; output < outputCount; ++output) {
      const size_t at = output * responses_.documentCount + document;
      const double pull = pulls_[output] = responses_.quadratic[at] / (length * length);
      coefficients[output] = responses_.linear[at] / length - pull * coefficients[output];
      coefficients[outputCount + output] = -0.5 * pull;
    }
  }

  COLLAPSAR_INLINE void change(size_t topic, double by) {
    const double* weights = termsOf(topic);
    double* __restrict slopes = coefficients;
    for (size_t at = 0; at < outputCount; ++at) slopes[at] -= by * pulls_[at] * weights[at];
  }

  // The log of the tilt, for a token that has been taken out.
  COLLAPSAR_INLINE double of(size_t topic) const {
    const double* terms = termsOf(topic);
    if (outputCount == 1) return terms[0] * coefficients[0] + terms[1] * coefficients[1];
    return dot(terms, coefficients, 2 * outputCount);
  }

  const double* termsOf(size_t topic) const { return responses_.terms + 2 * topic * outputCount; }

  const size_t outputCount;
  double* const coefficients;

 private:
  const Responses responses_;
  double* const pulls_;
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar

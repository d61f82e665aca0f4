// Applies one scalar function to rows of numbers, which lets tests compare it with its twin.
#include "kernels/numerics.h"

#include "numeric/special.h"
#include "numeric/variates.h"

namespace collapsar {
namespace {

double evaluate(NumericFunction function, double x, Stream& stream) {
  switch (function) {
    case NumericFunction::log:
      return log(x);
    case NumericFunction::exp:
      return exp(x);
    case NumericFunction::logGamma:
      return logGamma(x);
    case NumericFunction::digamma:
      return digamma(x);
    case NumericFunction::uniform:
      return stream.uniform();
    case NumericFunction::normal:
      return drawNormal(stream);
    default:
      return drawGamma(stream, x);
  }
}

}  // namespace

void run(ThisSet, const Numerics& job, Work& work) {
  for (Range range; work.claim(range);) {
    for (uint32_t row = range.from; row < range.to; ++row) {
      const double* input = job.input + size_t{row} * job.width;
      double* output = job.output + size_t{row} * job.width;
      for (uint32_t i = 0; job.function >= NumericFunction::gamma && i < job.width; ++i) {
        if (!(input[i] > 0 && input[i] < HUGE_VAL)) fail("a shape is not positive and finite");
      }
      Stream stream(job.key, row);
      if (job.function == NumericFunction::dirichlet) {
        drawDirichlet(stream, input, output, job.width);
      } else {
        for (uint32_t i = 0; i < job.width; ++i)
          output[i] = evaluate(job.function, input[i], stream);
      }
    }
  }
}

}  // namespace collapsar

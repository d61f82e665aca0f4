#include "kernels/numerics.h"

#include "binding/call.h"

namespace collapsar {
namespace {

void numerics(Call& call) {
  Numerics job;
  const auto last = static_cast<uint32_t>(NumericFunction::dirichlet);
  job.function = static_cast<NumericFunction>(call.whole("function", 0, last));
  job.width = call.whole("width", 1, INT32_MAX);
  const uint64_t length = uint64_t{call.range().to} * job.width;
  job.input = call.array<const double>("input", length).data;
  job.output = call.array<double>("output", length).data;
  job.key = call.key();
  call.launch(job, 30.0 * job.width * (call.range().to - call.range().from));
}

}  // namespace

void exportNumerics(Napi::Object exports) { exportKernel<numerics>(exports, "numerics"); }

}  // namespace collapsar

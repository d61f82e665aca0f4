// The addon's entry.
#include "binding/call.h"

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace collapsar {
namespace {

// Matches CONTRACT in lib/kernels/addon.ts.
constexpr uint32_t kContract = 1;

// Readies a Uint8Array to hold a hot table, and gives the offset of its first whole cache line.
Napi::Value prepareTable(const Napi::CallbackInfo& info) {
  napi_typedarray_type type;
  size_t length;
  void* data;
  const napi_status status =
      napi_get_typedarray_info(info.Env(), info[0], &type, &length, &data, nullptr, nullptr);
  if (status != napi_ok || type != napi_uint8_array) {
    throw Napi::TypeError::New(info.Env(), "a table must be a Uint8Array");
  }
  const auto address = reinterpret_cast<uintptr_t>(data);
#if defined(MADV_HUGEPAGE)
  // Rows are read at random, so small pages would miss the address cache on most tokens.
  constexpr uintptr_t kHugePage = uintptr_t{2} << 20;
  const uintptr_t from = (address + kHugePage - 1) / kHugePage * kHugePage;
  const uintptr_t to = (address + length) / kHugePage * kHugePage;
  if (from < to) madvise(reinterpret_cast<void*>(from), to - from, MADV_HUGEPAGE);
#endif
  return Napi::Number::New(info.Env(), static_cast<double>((64 - address % 64) % 64));
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  auto* state = new AddonState();
  env.SetInstanceData(state);
  exports.Set("collapsarContract", kContract);
  exports.Set("bestInstructionSet", static_cast<uint32_t>(state->best));
  exports.Set("prepareTable", Napi::Function::New(env, prepareTable));
  exportExpectedCountKernels(exports);
  exportHeldOutKernels(exports);
  exportLdaSamplerKernels(exports);
  exportNumerics(exports);
  exportRegressionKernels(exports);
  exportShardKernels(exports);
  exportStreamKernels(exports);
  exportSequenceKernels(exports);
  exportTopicKernels(exports);
  exportVectorKernels(exports);
  exportSparseTopicKernels(exports);
  exportTreeKernels(exports);
  exportSupervisedKernels(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(collapsar, initialise)

}  // namespace collapsar

// One kernel call from JavaScript, `kernel(job, from, to, threads, instructionSet)`: reads and
// checks the job's fields, then runs the kernel on the pool.
#pragma once

#include <napi.h>

#include <string>
#include <vector>

#include "numeric/random.h"
#include "parallel/pool.h"

namespace collapsar {

// The cost that keeps a kernel on one thread, for items that depend on those before them.
constexpr double kInOrder = 0;

// Each JavaScript thread that loads the addon has its own.
struct AddonState {
  Pool pool;
  InstructionSet best = bestInstructionSet();
};

template <typename T>
struct Span {
  T* data;
  size_t length;
};

class Call {
 public:
  explicit Call(const Napi::CallbackInfo& info);

  Range range() const { return range_; }

  // A field of the job. "cells.counts" names a field of a field.
  Napi::Value field(const std::string& name) const;
  uint32_t whole(const std::string& name, uint32_t least, uint32_t most) const;
  double number(const std::string& name, double least, double most) const;
  bool flag(const std::string& name) const;
  StreamKey key();

  // A typed array of at least this length. T is const unless the kernel writes to it; an array
  // that is written may overlap no other.
  template <typename T>
  Span<T> array(const std::string& name, uint64_t leastLength) {
    const auto bytes = read(name, typeOf(static_cast<const T*>(nullptr)), sizeof(T), leastLength,
                            !std::is_const_v<T>);
    return {reinterpret_cast<T*>(bytes.data), bytes.length / sizeof(T)};
  }

  // Offsets that bound the items in `items`, checked to ascend.
  const uint32_t* starts(const std::string& name, Range items);

  [[noreturn]] void refuse(const std::string& problem) const;

  // `cost` is the whole range's work, very roughly in nanoseconds. It sets how many threads are
  // worth waking and how many items they claim at a time.
  template <typename Job>
  void launch(const Job& job, double cost) {
    spread(cost, [&](Work& work) {
#if defined(COLLAPSAR_X64)
      if (set_ == InstructionSet::avx512) return run(Compiled<InstructionSet::avx512>{}, job, work);
      if (set_ == InstructionSet::avx2) return run(Compiled<InstructionSet::avx2>{}, job, work);
#endif
      run(Compiled<InstructionSet::baseline>{}, job, work);
    });
  }

 private:
  struct Claimed {
    uintptr_t from, to;
    bool written;
  };

  static napi_typedarray_type typeOf(const uint8_t*) { return napi_uint8_array; }
  static napi_typedarray_type typeOf(const uint16_t*) { return napi_uint16_array; }
  static napi_typedarray_type typeOf(const uint32_t*) { return napi_uint32_array; }
  static napi_typedarray_type typeOf(const int32_t*) { return napi_int32_array; }
  static napi_typedarray_type typeOf(const float*) { return napi_float32_array; }
  static napi_typedarray_type typeOf(const double*) { return napi_float64_array; }

  double checkedNumber(Napi::Value value, const std::string& name, double least, double most) const;
  uint32_t checkedWhole(Napi::Value value, const std::string& name, uint32_t least,
                        uint32_t most) const;
  Span<char> read(const std::string& name, napi_typedarray_type type, size_t elementSize,
                  uint64_t leastLength, bool written);
  void spread(double cost, const Pool::Body& body);

  Napi::Env env_;
  Napi::Value job_;
  AddonState& state_;
  Range range_;
  uint32_t threads_;
  InstructionSet set_;
  std::vector<Claimed> claimed_;
};

template <void (*Kernel)(Call&)>
void exportKernel(Napi::Object exports, const char* name) {
  const auto entry = [](const Napi::CallbackInfo& info) {
    Call call(info);
    Kernel(call);
  };
  exports.Set(name, Napi::Function::New(exports.Env(), entry, name));
}

// One for each file of this folder that binds kernels.
void exportExpectedCountKernels(Napi::Object exports);
void exportHeldOutKernels(Napi::Object exports);
void exportLdaSamplerKernels(Napi::Object exports);
void exportNumerics(Napi::Object exports);
void exportRegressionKernels(Napi::Object exports);
void exportShardKernels(Napi::Object exports);
void exportStreamKernels(Napi::Object exports);
void exportSequenceKernels(Napi::Object exports);
void exportTopicKernels(Napi::Object exports);
void exportVectorKernels(Napi::Object exports);
void exportSparseTopicKernels(Napi::Object exports);
void exportTreeKernels(Napi::Object exports);
void exportSupervisedKernels(Napi::Object exports);

}  // namespace collapsar

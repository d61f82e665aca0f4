// The optional MPI addon: a few blocking collectives over typed arrays. It uses Node-API's C
// interface alone, so that an installed package builds it without our development packages.
#include <mpi.h>
#include <node_api.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>

namespace collapsar {
namespace {

// Matches CONTRACT in lib/mpi/addon.ts.
constexpr uint32_t kContract = 2;
// It bounds the buffers that MPI allocates for a reduction.
constexpr size_t kNumbersPerCall = size_t{1} << 24;
constexpr std::chrono::microseconds kSpin{200}, kNap{100};

// The main thread and a worker take turns, as MPI_THREAD_SERIALIZED demands.
std::mutex turn;

void check(int status) {
  if (status == MPI_SUCCESS) return;
  char text[MPI_MAX_ERROR_STRING];
  int length = 0;
  MPI_Error_string(status, text, &length);
  throw std::runtime_error(std::string(text, static_cast<size_t>(length)));
}

int rankCount() {
  int isStarted = 0, isFinished = 0, count = 0;
  MPI_Initialized(&isStarted);
  MPI_Finalized(&isFinished);
  if (!isStarted || isFinished) throw std::runtime_error("MPI is not running");
  check(MPI_Comm_size(MPI_COMM_WORLD, &count));
  return count;
}

template <typename T>
struct Span {
  T* data;
  size_t length;
};

class Arguments {
 public:
  Arguments(napi_env env, napi_callback_info info) : env_(env) {
    size_t count = kMost;
    napi_get_cb_info(env, info, &count, values_, nullptr, nullptr);
  }

  Span<uint8_t> bytes(size_t at) const { return read<uint8_t>(at, napi_uint8_array); }
  Span<uint32_t> numbers(size_t at) const { return read<uint32_t>(at, napi_uint32_array); }

  // A piece for each rank: the starts of all, and then their sizes. Each lies within `length`.
  const int* pieces(size_t at, size_t length) const {
    const auto count = static_cast<size_t>(rankCount());
    const Span<int> span = read<int>(at, napi_int32_array);
    if (span.length != 2 * count) throw std::runtime_error("each rank needs a piece");
    for (size_t rank = 0; rank < count; ++rank) {
      const int64_t start = span.data[rank], size = span.data[count + rank];
      if (start < 0 || size < 0 || static_cast<size_t>(start + size) > length)
        throw std::runtime_error("a piece lies outside its array");
    }
    return span.data;
  }

 private:
  static constexpr size_t kMost = 4;

  template <typename T>
  Span<T> read(size_t at, napi_typedarray_type wanted) const {
    napi_typedarray_type type;
    size_t length;
    void* data;
    const napi_status status =
        napi_get_typedarray_info(env_, values_[at], &type, &length, &data, nullptr, nullptr);
    if (status != napi_ok || type != wanted) throw std::runtime_error("not the right typed array");
    return {static_cast<T*>(data), length};
  }

  napi_env env_;
  napi_value values_[kMost];
};

// Writes this process's rank and the number of ranks.
void start(const Arguments& arguments) {
  const Span<uint32_t> place = arguments.numbers(0);
  if (place.length != 2) throw std::runtime_error("a place is two numbers");
  int isStarted = 0, level = MPI_THREAD_SERIALIZED, rank = 0;
  MPI_Initialized(&isStarted);
  if (!isStarted) check(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &level));
  if (level < MPI_THREAD_SERIALIZED) throw std::runtime_error("this MPI does not support threads");
  place.data[1] = static_cast<uint32_t>(rankCount());
  check(MPI_Comm_rank(MPI_COMM_WORLD, &rank));
  place.data[0] = static_cast<uint32_t>(rank);
}

template <int (*Reduce)(const void*, void*, int, MPI_Datatype, MPI_Op, MPI_Comm)>
void addUp(const Arguments& arguments) {
  rankCount();
  const Span<uint32_t> numbers = arguments.numbers(0);
  for (size_t from = 0; from < numbers.length; from += kNumbersPerCall) {
    const auto count = static_cast<int>(std::min(kNumbersPerCall, numbers.length - from));
    check(Reduce(MPI_IN_PLACE, numbers.data + from, count, MPI_UINT32_T, MPI_SUM, MPI_COMM_WORLD));
  }
}

// A sum for which a rank may have long to wait. MPI would spin, and take a core from those at work.
void meet(const Arguments& arguments) {
  rankCount();
  const Span<uint32_t> numbers = arguments.numbers(0);
  if (numbers.length > kNumbersPerCall) throw std::runtime_error("too many numbers");
  MPI_Request request;
  check(MPI_Iallreduce(MPI_IN_PLACE, numbers.data, static_cast<int>(numbers.length), MPI_UINT32_T,
                       MPI_SUM, MPI_COMM_WORLD, &request));
  const auto spinEnds = std::chrono::steady_clock::now() + kSpin;
  while (true) {
    int isDone = 0;
    check(MPI_Test(&request, &isDone, MPI_STATUS_IGNORE));
    if (isDone) return;
    if (std::chrono::steady_clock::now() > spinEnds) std::this_thread::sleep_for(kNap);
  }
}

void exchange(const Arguments& arguments) {
  const int count = rankCount();
  const Span<uint8_t> sent = arguments.bytes(0), received = arguments.bytes(2);
  const int* out = arguments.pieces(1, sent.length);
  const int* in = arguments.pieces(3, received.length);
  check(MPI_Alltoallv(sent.data, out + count, out, MPI_BYTE, received.data, in + count, in,
                      MPI_BYTE, MPI_COMM_WORLD));
}

void finish(const Arguments&) {
  rankCount();
  check(MPI_Finalize());
}

template <void (*Body)(const Arguments&)>
void exportCall(napi_env env, napi_value exports, const char* name) {
  const auto entry = [](napi_env caller, napi_callback_info info) -> napi_value {
    try {
      const std::lock_guard<std::mutex> lock(turn);
      Body(Arguments(caller, info));
    } catch (const std::exception& error) {
      napi_throw_error(caller, nullptr, error.what());
    }
    return nullptr;
  };
  napi_value function;
  napi_create_function(env, name, NAPI_AUTO_LENGTH, entry, nullptr, &function);
  napi_set_named_property(env, exports, name, function);
}

}  // namespace
}  // namespace collapsar

NAPI_MODULE_INIT() {
  using namespace collapsar;
  napi_value contract;
  napi_create_uint32(env, kContract, &contract);
  napi_set_named_property(env, exports, "collapsarContract", contract);
  exportCall<start>(env, exports, "start");
  exportCall<addUp<MPI_Allreduce>>(env, exports, "sum");
  exportCall<addUp<MPI_Scan>>(env, exports, "runningSum");
  exportCall<meet>(env, exports, "meet");
  exportCall<exchange>(env, exports, "exchange");
  exportCall<finish>(env, exports, "finish");
  return exports;
}

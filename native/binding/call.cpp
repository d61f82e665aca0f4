#include "binding/call.h"

#include <algorithm>

namespace collapsar {
namespace {

constexpr uint32_t kMostThreads = 1024;
constexpr double kCostWorthAThread = 20000;
constexpr double kCostOfAClaim = 8000;

}  // namespace

Call::Call(const Napi::CallbackInfo& info)
    : env_(info.Env()), job_(info[0]), state_(*env_.GetInstanceData<AddonState>()) {
  range_.from = checkedWhole(info[1], "from", 0, INT32_MAX);
  range_.to = checkedWhole(info[2], "to", range_.from, INT32_MAX);
  threads_ = checkedWhole(info[3], "threads", 1, kMostThreads);
  const auto best = static_cast<uint32_t>(state_.best);
  set_ = static_cast<InstructionSet>(checkedWhole(info[4], "instructionSet", 0, best));
}

Napi::Value Call::field(const std::string& name) const {
  const size_t dot = name.rfind('.');
  const Napi::Value owner = dot == std::string::npos ? job_ : field(name.substr(0, dot));
  if (!owner.IsObject()) refuse(name + " must be a field of an object");
  return owner.As<Napi::Object>().Get(name.c_str() + (dot == std::string::npos ? 0 : dot + 1));
}

uint32_t Call::whole(const std::string& name, uint32_t least, uint32_t most) const {
  return checkedWhole(field(name), name, least, most);
}

double Call::number(const std::string& name, double least, double most) const {
  return checkedNumber(field(name), name, least, most);
}

bool Call::flag(const std::string& name) const {
  const Napi::Value value = field(name);
  if (!value.IsBoolean()) refuse(name + " must be a boolean");
  return value.As<Napi::Boolean>();
}

StreamKey Call::key() {
  const auto [words, length] = array<const uint32_t>("key", 5);
  return {words[0], words[1], words[2], words[3], words[4], length > 5 ? words[5] : 0};
}

const uint32_t* Call::starts(const std::string& name, Range items) {
  const uint32_t* offsets = array<const uint32_t>(name, uint64_t{items.to} + 1).data;
  uint32_t descents = 0;
  for (size_t item = items.from; item < items.to; ++item)
    descents |= offsets[item] > offsets[item + 1];
  if (descents != 0 || offsets[items.to] > INT32_MAX) refuse(name + " must ascend, below 2^31");
  return offsets;
}

void Call::refuse(const std::string& problem) const { throw Napi::TypeError::New(env_, problem); }

double Call::checkedNumber(Napi::Value value, const std::string& name, double least,
                           double most) const {
  if (!value.IsNumber()) refuse(name + " must be a number");
  const double found = value.As<Napi::Number>().DoubleValue();
  if (!(found >= least && found <= most)) refuse(name + " is out of range");
  return found;
}

uint32_t Call::checkedWhole(Napi::Value value, const std::string& name, uint32_t least,
                            uint32_t most) const {
  const double found = checkedNumber(value, name, least, most);
  if (found != static_cast<uint32_t>(found)) refuse(name + " must be a whole number");
  return static_cast<uint32_t>(found);
}

Span<char> Call::read(const std::string& name, napi_typedarray_type type, size_t elementSize,
                      uint64_t leastLength, bool written) {
  napi_typedarray_type foundType;
  size_t length;
  void* data;
  const napi_status status =
      napi_get_typedarray_info(env_, field(name), &foundType, &length, &data, nullptr, nullptr);
  if (status != napi_ok || foundType != type) refuse(name + " is not the right typed array");
  if (length < leastLength) refuse(name + " is too short");

  const auto from = reinterpret_cast<uintptr_t>(data);
  const Claimed mine{from, from + length * elementSize, written};
  for (const Claimed& other : claimed_) {
    const bool overlap = mine.from < other.to && other.from < mine.to;
    if (overlap && (written || other.written)) refuse(name + " overlaps another array");
  }
  claimed_.push_back(mine);
  return {static_cast<char*>(data), length * elementSize};
}

void Call::spread(double cost, const Pool::Body& body) {
  const double items = range_.to - range_.from;
  if (items == 0) return;
#if defined(__SANITIZE_THREAD__)
  // The tests' jobs are small, and on one thread would show the sanitizer nothing.
  cost *= 1e9;
#endif
  const double threads = std::min({1 + cost / kCostWorthAThread, items, double(threads_)});
  const double grain = std::clamp(items * kCostOfAClaim / (cost + 1), 1.0, items);
  Queue queue(range_, static_cast<uint32_t>(grain));
  state_.pool.run(static_cast<uint32_t>(threads), queue, body);
}

}  // namespace collapsar

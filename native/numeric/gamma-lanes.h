// Many gamma draws at once, in float32. The twin, lib/numeric/gamma-lanes.ts, explains the method.
#pragma once

#include "numeric/lane-functions.h"
#include "numeric/variates.h"
#include "parallel/work.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

constexpr float kGammaFloor = 1.0f / 18446744073709551616.0f;

class GammaLanes {
 public:
  explicit GammaLanes(Work& work)
      : lanes_(0u, 0u, 0u, 0u),
        scalar_(StreamKey{}, 0),
        pending_(work.scratch<uint32_t>(kBatch)),
        shapes_(work.scratch<float>(kBatch)),
        proposals_(work.scratch<float>(kBatch)),
        tests_(work.scratch<float>(kBatch)),
        unsettled_(work.scratch<uint16_t>(kBatch / kLanes + 4)) {}

  void start(const StreamKey& key, uint32_t item, float* out) {
    lanes_ = LaneStreams(key, item);
    scalar_ = Stream(key, item);
    out_ = out;
  }

  // Draws the first `count` cells, a multiple of 16, with one shape.
  void fill(uint32_t count, float shape) {
    if (shape >= 1) {
      for (uint32_t cell = 0; cell < count; ++cell) enqueue(cell, shape);
      flush();
    } else if (shape >= kSmallestLaneShape) {
      for (uint32_t from = 0; from < count; from += kBatch) {
        settle(from, squeeze(from, smaller(count - from, kBatch), shape), shape);
      }
    } else {
      for (uint32_t cell = 0; cell < count; ++cell) {
        out_[cell] = larger(static_cast<float>(drawGamma(scalar_, shape)), kGammaFloor);
      }
    }
  }

  // Asks for a draw with a shape of 1 or more. It is in its cell after `flush`.
  void enqueue(uint32_t cell, float shape) {
    pending_[queued_] = cell;
    shapes_[queued_] = shape;
    if (++queued_ == kBatch) flush();
  }

  void flush() {
    while (queued_ > 0) {
      uint32_t rejected = 0;
      for (uint32_t row = 0; row < queued_; row += kLanes) {
        float values[kLanes];
        const uint32_t accepted = tryMarsagliaTsang(maximum(load(shapes_ + row), 1.0f), values);
        for (uint32_t lane = 0; lane < smaller(kLanes, queued_ - row); ++lane) {
          out_[pending_[row + lane]] = values[lane];
          pending_[rejected] = pending_[row + lane];
          shapes_[rejected] = shapes_[row + lane];
          rejected += ~accepted >> lane & 1;
        }
      }
      queued_ = rejected;
    }
  }

 private:
  static constexpr uint32_t kBatch = 2048;
  static constexpr float kSmallestLaneShape = 1.0f / 1024;

  static float envelopeMass(float shape) { return 1 + shape * float(0.36787944117144233); }

  uint32_t tryMarsagliaTsang(const Floats& shape, float* values) {
    const Floats radius = squareRoot(-2.0f * laneLog(lanes_.uniform()));
    const Floats normal = radius * laneSine((lanes_.uniform() - 0.5f) * float(3.141592653589793));
    const Floats uniform = lanes_.uniform();
    const Floats centre = shape - float(1.0 / 3);
    const Floats root = 1.0f + normal / squareRoot(9.0f * centre);
    const Floats cube = maximum(root * root * root, kGammaFloor);
    const Floats square = normal * normal;
    store(values, maximum(centre * cube, kGammaFloor));
    const Floats logRatio = 0.5f * square + centre * (1.0f - cube + laneLog(cube));
    const uint32_t squeezed = lessMask(uniform, 1.0f - float(0.0331) * square * square);
    return lessMask(0.0f, root) & (squeezed | lessMask(laneLog(uniform), logRatio));
  }

  // Proposes for every cell, and lists those that the cheap test does not accept.
  uint32_t squeeze(uint32_t from, uint32_t count, float shape) {
    const Floats mass = envelopeMass(shape);
    const Floats inverseShape = 1 / shape;
    // Local copies, which the compiler can keep in registers across the stores.
    LaneStreams lanes = lanes_;
    float *const out = out_ + from, *const proposals = proposals_, *const tests = tests_;
    uint16_t* const unsettled = unsettled_;
    // Two short loops overlap more rows in the processor than one long one.
    for (uint32_t cell = 0; cell < count; cell += kLanes) {
      const Floats proposal = lanes.uniform();
      store(proposals + cell, proposal);
      store(tests + cell, lanes.uniform());
      store(out + cell, laneLog(mass * proposal) * inverseShape);
    }
    for (uint32_t cell = 0; cell < count; cell += kLanes) {
      const Floats value = laneExp(load(out + cell));
      store(out + cell, maximum(value, kGammaFloor));
      unsettled[cell / kLanes] = static_cast<uint16_t>(~lessMask(load(tests + cell), 1.0f - value));
    }
    lanes_ = lanes;
    std::memset(unsettled + count / kLanes, 0, sizeof(uint64_t));

    uint32_t listed = 0;
    for (uint32_t first = 0; first < count; first += 64) {
      uint64_t bits;
      std::memcpy(&bits, unsettled + first / kLanes, sizeof bits);
      for (; bits != 0; bits &= bits - 1) {
        const uint32_t cell = first + lowestSetBit(bits);
        pending_[listed] = cell;
        proposals[listed] = proposals[cell];
        tests[listed++] = tests[cell];
      }
    }
    return listed;
  }

  // Gives the listed proposals the full test, and proposes again until all are accepted.
  void settle(uint32_t from, uint32_t listed, float shape) {
    while (listed > 0) {
      uint32_t rejected = 0;
      for (uint32_t row = 0; row < listed; row += kLanes) {
        float values[kLanes];
        const uint32_t accepted =
            tryAhrensDieter(shape, load(proposals_ + row), load(tests_ + row), values);
        for (uint32_t lane = 0; lane < smaller(kLanes, listed - row); ++lane) {
          out_[from + pending_[row + lane]] = values[lane];
          pending_[rejected] = pending_[row + lane];
          rejected += ~accepted >> lane & 1;
        }
      }
      listed = rejected;
      for (uint32_t row = 0; row < listed; row += kLanes) {
        store(proposals_ + row, lanes_.uniform());
        store(tests_ + row, lanes_.uniform());
      }
    }
  }

  static uint32_t tryAhrensDieter(float shape, const Floats& proposal, const Floats& test,
                                  float* values) {
    const Floats mass = envelopeMass(shape);
    const Floats position = mass * proposal;
    const Floats head = laneExp(laneLog(position) * (1 / shape));
    const Floats tail = 0.0f - laneLog(mass * (1.0f - proposal) / shape);
    const Floats value = maximum(selectLess(position, 1.0f, head, tail), kGammaFloor);
    store(values, value);
    const Floats logRatio = selectLess(position, 1.0f, 0.0f - value, (shape - 1) * laneLog(value));
    return lessMask(laneLog(test), logRatio);
  }

  LaneStreams lanes_;
  Stream scalar_;
  float* out_ = nullptr;
  uint32_t* pending_;
  float* shapes_;
  float* proposals_;
  float* tests_;
  uint16_t* unsettled_;
  uint32_t queued_ = 0;
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar

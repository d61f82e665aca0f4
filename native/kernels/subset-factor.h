// The Cholesky factor of a changing subset of a regression's columns. The twin is
// lib/kernels/subset-factor.ts, which describes the fields and the moves.
#pragma once

#include "kernels/subset-sweep.h"
#include "numeric/dense.h"

namespace collapsar {
inline namespace COLLAPSAR_SET {

class SubsetFactor {
 public:
  static constexpr size_t kBatch = 16;

  size_t size = 0;
  double pivot = 0;
  double gain = 0;

  SubsetFactor(const Gram& gram, const FactorArrays& arrays, Work& work)
      : gram_(gram),
        capacity_(arrays.capacity),
        members_(arrays.members),
        lower_(arrays.lower),
        whitened_(arrays.whitened),
        row_(work.scratch<double>(capacity_)),
        batch_(work.scratch<double>(capacity_ * kBatch)),
        owners_(work.scratch<int32_t>(gram.slotCount)) {}

  bool tryColumn(size_t column, double tolerance = kSingular) {
    if (size == capacity_) return false;
    for (size_t i = 0; i < size; ++i) row_[i] = gramRow(i)[column];
    solveLower(lower_, capacity_, size, row_);
    pivot = whole(column);
    projection_ = gram_.cross[column];
    for (size_t i = 0; i < size; ++i) {
      pivot -= row_[i] * row_[i];
      projection_ -= row_[i] * whitened_[i];
    }
    gain = projection_ * projection_ / pivot;
    return pivot > tolerance * whole(column);
  }

  // The pivots and gains of tryColumn, to the bit, for kBatch neighbouring columns at once.
  void tryBatch(size_t start, double* pivots, double* gains) {
    for (size_t lane = 0; lane < kBatch; ++lane) pivots[lane] = whole(start + lane);
    double* projections = gains;
    copy(projections, gram_.cross + start, kBatch);
    Four* solved = reinterpret_cast<Four*>(batch_);
    for (size_t row = 0; row < size; ++row) {
      const Four* given = reinterpret_cast<const Four*>(gramRow(row) + start);
      Four first = given[0], second = given[1], third = given[2], fourth = given[3];
      for (size_t i = 0; i < row; ++i) {
        const double entry = lower_[row * capacity_ + i];
        first -= solved[4 * i] * entry;
        second -= solved[4 * i + 1] * entry;
        third -= solved[4 * i + 2] * entry;
        fourth -= solved[4 * i + 3] * entry;
      }
      const auto finish = [&](size_t part, const Four& rest) {
        const Four value = solved[4 * row + part] = rest / lower_[row * capacity_ + row];
        reinterpret_cast<Four*>(pivots)[part] -= value * value;
        reinterpret_cast<Four*>(projections)[part] -= value * whitened_[row];
      };
      finish(0, first);
      finish(1, second);
      finish(2, third);
      finish(3, fourth);
    }
    for (size_t lane = 0; lane < kBatch; ++lane) {
      gains[lane] = projections[lane] * projections[lane] / pivots[lane];
    }
  }

  // The column's diagonal entry, with its ridge.
  double whole(size_t column) const {
    return gram_.ridge ? gram_.diagonal[column] + gram_.ridge[column] : gram_.diagonal[column];
  }

  void add(size_t column) {
    const double root = std::sqrt(pivot);
    copy(lower_ + size * capacity_, row_, size);
    lower_[size * capacity_ + size] = root;
    whitened_[size] = projection_ / root;
    if (gram_.slotOf[column] < 0) fillSlot(column);
    members_[size++] = static_cast<uint32_t>(column);
  }

  // `size` if the column is no member.
  size_t positionOf(size_t column) const {
    size_t position = 0;
    while (position < size && members_[position] != column) ++position;
    return position;
  }

  void weigh(size_t position) {
    double squares = 0;
    double coefficient = 0;
    for (size_t row = position; row < size; ++row) {
      double rest = row == position ? 1 : 0;
      for (size_t i = position; i < row; ++i) rest -= lower_[row * capacity_ + i] * row_[i];
      row_[row] = rest / lower_[row * capacity_ + row];
      squares += row_[row] * row_[row];
      coefficient += row_[row] * whitened_[row];
    }
    pivot = 1 / squares;
    gain = coefficient * coefficient / squares;
  }

  void drop(size_t position) {
    if (position >= size) fail("a column that is not in the subset cannot be dropped");
    --size;
    for (size_t row = position; row < size; ++row) {
      members_[row] = members_[row + 1];
      copy(lower_ + row * capacity_, lower_ + (row + 1) * capacity_, row + 2);
    }
    for (size_t column = position; column < size; ++column) {
      const double* corner = lower_ + column * capacity_ + column;
      const double length = std::sqrt(corner[0] * corner[0] + corner[1] * corner[1]);
      const double cosine = corner[0] / length;
      const double sine = corner[1] / length;
      for (size_t row = column; row < size; ++row) {
        rotate(lower_ + row * capacity_ + column, cosine, sine);
      }
      rotate(whitened_ + column, cosine, sine);
    }
  }

 private:
  static void rotate(double* pair, double cosine, double sine) {
    // Volatile, or GCC 12 joins the two lines in a fused multiply-add despite -ffp-contract=off.
    const volatile double first = cosine * pair[0] + sine * pair[1];
    pair[1] = cosine * pair[1] - sine * pair[0];
    pair[0] = first;
  }

  const double* gramRow(size_t position) const {
    return gram_.rows + static_cast<size_t>(gram_.slotOf[members_[position]]) * gram_.columnCount;
  }

  void fillSlot(size_t column) {
    fill(owners_, -1, gram_.slotCount);
    for (size_t other = 0; other < gram_.columnCount; ++other) {
      if (gram_.slotOf[other] >= 0) owners_[gram_.slotOf[other]] = static_cast<int32_t>(other);
    }
    size_t slot = 0;
    while (slot < gram_.slotCount && owners_[slot] >= 0) ++slot;
    if (slot == gram_.slotCount) {
      slot = 0;
      while (slot < gram_.slotCount && positionOf(static_cast<size_t>(owners_[slot])) < size)
        ++slot;
      if (slot == gram_.slotCount) fail("there are fewer slots than members");
      gram_.slotOf[owners_[slot]] = -1;
    }
    gram_.slotOf[column] = static_cast<int32_t>(slot);
    const size_t length = gram_.columnLength;
    for (size_t other = 0; other < gram_.columnCount; ++other) {
      gram_.rows[slot * gram_.columnCount + other] =
          dot(gram_.columns + column * length, gram_.columns + other * length, length);
    }
  }

  const Gram& gram_;
  const size_t capacity_;
  uint32_t* members_;
  double* lower_;
  double* whitened_;
  double* row_;
  double* batch_;
  int32_t* owners_;
  double projection_ = 0;
};

}  // namespace COLLAPSAR_SET
}  // namespace collapsar

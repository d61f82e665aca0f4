// Cross-products of columns under a mixed model's precision. The twin is
// lib/kernels/group-grams.ts, which explains the steps.
#include "kernels/group-grams.h"

#include "numeric/dense.h"

namespace collapsar {
namespace {

double unexplained(double x) {
  return x > -1e-3 ? -x * (1 + x * (1.0 / 2 + x * (1.0 / 6 + x * (1.0 / 24 + x / 120))))
                   : 1 - exp(x);
}

class Chunk {
 public:
  Chunk(const GroupGrams& job, Work& work)
      : job_(job),
        size_(job.pickCount + 1),
        columns_(size_ + job.randomCount),
        white_(work.scratch<double>(columns_ * job.mostRows)),
        scales_(work.scratch<double>(job.mostRows)),
        carried_(work.scratch<double>(job.mostRows)),
        stretches_(work.scratch<double>(job.mostRows)),
        shared_(work.scratch<double>(size_ * job.mostGroups * job.randomCount)),
        lower_(work.scratch<double>(job.randomCount * job.randomCount)),
        correlations_(
            work.scratch<double>(job.dimensions == 2 ? job.largestGroup * job.largestGroup : 0)) {}

  void write(size_t chunk, double* out) {
    firstGroup_ = job_.chunkStarts[chunk];
    groupCount_ = job_.chunkStarts[chunk + 1] - firstGroup_;
    firstRow_ = job_.groupStarts[firstGroup_];
    rows_ = startOf(groupCount_);
    logDeterminant_ = 0;
    scale();
    if (job_.dimensions == 1) whitenTimes();
    if (job_.dimensions == 2) whitenPlaces();
    projectOnRandom();
    const size_t length = groupCount_ * job_.randomCount;
    for (size_t i = 0; i < size_; ++i) {
      for (size_t j = 0; j <= i; ++j) {
        const double whole = dot(white_ + i * rows_, white_ + j * rows_, rows_);
        out[i * size_ + j] = whole - dot(shared_ + i * length, shared_ + j * length, length);
      }
    }
    out[size_ * size_] = logDeterminant_;
  }

 private:
  size_t startOf(size_t group) const { return job_.groupStarts[firstGroup_ + group] - firstRow_; }

  void scale() {
    fill(scales_, 0.0, rows_);
    for (size_t term = 0; term < job_.termCount; ++term) {
      addScaled(scales_, job_.eta[term], job_.variance + term * job_.rowCount + firstRow_, rows_);
    }
    for (size_t row = 0; row < rows_; ++row) {
      logDeterminant_ += scales_[row];
      scales_[row] = job_.termCount > 0 ? exp(-0.5 * scales_[row]) : 1;
    }
    const auto load = [&](size_t column, const double* source, size_t sourceColumn) {
      const double* values = source + sourceColumn * job_.rowCount + firstRow_;
      double* target = white_ + column * rows_;
      for (size_t row = 0; row < rows_; ++row) target[row] = values[row] * scales_[row];
    };
    for (size_t i = 0; i < job_.pickCount; ++i) load(i, job_.design, job_.picks[i]);
    load(job_.pickCount, job_.response, 0);
    for (size_t i = 0; i < job_.randomCount; ++i) load(size_ + i, job_.random, i);
  }

  void whitenTimes() {
    const double* times = job_.positions + firstRow_;
    fill(carried_, 0.0, rows_);
    fill(stretches_, 1.0, rows_);
    double gap = NAN;
    double correlation = 0;
    double stretch = 1;
    for (size_t group = 0; group < groupCount_; ++group) {
      for (size_t row = startOf(group) + 1; row < startOf(group + 1); ++row) {
        const double next = times[row] - times[row - 1];
        if (next != gap) {
          gap = next;
          correlation = exp(gap * job_.logRho);
          stretch = 1 / std::sqrt(unexplained(2 * gap * job_.logRho));
        }
        carried_[row] = correlation;
        stretches_[row] = stretch;
      }
    }
    logDeterminant_ -= 2 * logProduct(stretches_, 1, rows_);
    // The scales are spent. A copy in their place lets the loop run forwards, in vectors.
    double* before = scales_;
    for (size_t column = 0; column < columns_; ++column) {
      double* values = white_ + column * rows_;
      copy(before, values, rows_);
      for (size_t row = 1; row < rows_; ++row) {
        values[row] = (before[row] - carried_[row] * before[row - 1]) * stretches_[row];
      }
    }
  }

  void whitenPlaces() {
    for (size_t group = 0; group < groupCount_; ++group) {
      const size_t start = startOf(group);
      const size_t size = startOf(group + 1) - start;
      const double* x = job_.positions + firstRow_ + start;
      const double* y = x + job_.rowCount;
      for (size_t i = 0; i < size; ++i) {
        for (size_t j = 0; j <= i; ++j) {
          const double across = x[i] - x[j];
          const double up = y[i] - y[j];
          correlations_[i * size + j] = exp(job_.logRho * std::sqrt(across * across + up * up));
        }
      }
      factoriseAndCount(correlations_, size);
      for (size_t column = 0; column < columns_; ++column) {
        solveLower(correlations_, size, size, white_ + column * rows_ + start);
      }
    }
  }

  void projectOnRandom() {
    const size_t effects = job_.randomCount;
    for (size_t group = 0; group < groupCount_ && effects > 0; ++group) {
      const double* first = white_ + startOf(group);
      const size_t count = startOf(group + 1) - startOf(group);
      const auto product = [&](size_t effect, size_t column) {
        return dot(first + (size_ + effect) * rows_, first + column * rows_, count);
      };
      for (size_t i = 0; i < effects; ++i) {
        for (size_t j = 0; j <= i; ++j) {
          lower_[i * effects + j] = job_.randomPrecision[i * effects + j] + product(i, size_ + j);
        }
      }
      factoriseAndCount(lower_, effects);
      for (size_t column = 0; column < size_; ++column) {
        double* projection = shared_ + (column * groupCount_ + group) * effects;
        for (size_t i = 0; i < effects; ++i) projection[i] = product(i, column);
        solveLower(lower_, effects, effects, projection);
      }
    }
  }

  void factoriseAndCount(double* matrix, size_t size) {
    const bool isWhole = factorise(matrix, size) == size;
    logDeterminant_ += isWhole ? 2 * logProduct(matrix, size + 1, size) : HUGE_VAL;
  }

  const GroupGrams& job_;
  const size_t size_, columns_;
  double* white_;
  double* scales_;
  double* carried_;
  double* stretches_;
  double* shared_;
  double* lower_;
  double* correlations_;
  size_t firstGroup_ = 0, groupCount_ = 0, firstRow_ = 0, rows_ = 0;
  double logDeterminant_ = 0;
};

}  // namespace

void run(ThisSet, const GroupGrams& job, Work& work) {
  const size_t stride = (job.pickCount + 1) * (job.pickCount + 1) + 1;
  Chunk chunk(job, work);
  for (Range range; work.claim(range);) {
    for (size_t item = range.from; item < range.to; ++item)
      chunk.write(item, job.grams + item * stride);
  }
}

}  // namespace collapsar

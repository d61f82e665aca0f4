// Collapsed Gibbs for the infinite-word model.
#include "kernels/seat-vectors.h"

#include "numeric/augmentation.h"
#include "numeric/dense.h"
#include "numeric/special.h"

namespace collapsar {
namespace {

// Each cluster's predictive density, which is Student's t. An empty one has the prior's.
class Clusters {
 public:
  Clusters(const SeatVectors& job, Work& work)
      : count(job.clusterCount),
        tableCounts(work.scratch<uint32_t>(count)),
        densities(work.scratch<double>(count)),
        job_(job),
        width_(kSumsBeforeValues + job.bags.dimensions),
        own_(work.scratch<double>(width_)),
        centres_(work.scratch<float>(padded(count) * job.bags.dimensions)),
        distances_(work.scratch<float>(padded(count))),
        laws_(work.scratch<Law>(count)) {
    for (uint32_t cluster = 0; cluster < count; ++cluster) refresh(cluster);
  }

  void change(size_t cluster, size_t vector, double by) {
    double* row = job_.clusterSums + cluster * width_;
    sumsOf(job_.bags, vector, job_.origin, own_);
    addScaled(row, by, own_, width_);
    if (row[0] == 0) fill(row, 0.0, width_);
    refresh(cluster);
  }

  void weigh(size_t vector) {
    squaredDistances(job_.bags, vector, centres_, padded(count), distances_);
    for (fresh = 0; fresh < count && tableCounts[fresh] > 0;) ++fresh;
    double largest = -HUGE_VAL;
    for (uint32_t cluster = 0; cluster < count; ++cluster) {
      const Law& law = laws_[cluster];
      const bool counts = tableCounts[cluster] > 0 || cluster == fresh;
      densities[cluster] =
          counts ? law.constant - law.power * log(1 + distances_[cluster] / law.scale) : -HUGE_VAL;
      largest = larger(largest, densities[cluster]);
    }
    for (uint32_t cluster = 0; cluster < count; ++cluster)
      densities[cluster] = exp(densities[cluster] - largest);
  }

  const uint32_t count;
  uint32_t* const tableCounts;
  double* const densities;
  // The first empty cluster, or `count`.
  uint32_t fresh = 0;

 private:
  struct Law {
    double constant, power, scale;
  };

  void refresh(size_t cluster) {
    const size_t dimensions = job_.bags.dimensions;
    const double size = static_cast<double>(dimensions);
    const double *sums = job_.clusterSums + cluster * width_, *values = sums + kSumsBeforeValues;
    const double strength = job_.prior.strength + sums[0];
    const double shape = job_.prior.shape + sums[0] * size / 2;
    const double rate =
        job_.prior.rate + larger(sums[1] - dot(values, values, dimensions) / strength, 0.0) / 2;
    const double scale = 2 * rate * (strength + 1) / strength, power = shape + size / 2;
    laws_[cluster] = {logGamma(power) - logGamma(shape) - size / 2 * log(kPi * scale), power,
                      scale};
    for (size_t at = 0; at < dimensions; ++at) {
      centres_[placeOf(cluster, at, dimensions)] =
          static_cast<float>(job_.origin[at] + values[at] / strength);
    }
  }

  const SeatVectors& job_;
  const size_t width_;
  double* const own_;
  float* const centres_;
  float* const distances_;
  Law* const laws_;
};

class Sampler {
 public:
  Sampler(const SeatVectors& job, Work& work)
      : job_(job),
        end_(*job.tables.end),
        clusters_(job, work),
        own_(work.scratch<double>(job.topicCount)),
        totals_(work.scratch<double>(job.topicCount)),
        factors_(work.scratch<double>(job.topicCount)),
        ofClusters_(work.scratch<double>(job.clusterCount)),
        weights_(work.scratch<double>(size_t{job.tables.count} + job.topicCount)) {
    if (end_ > job.tables.count) fail("the tables overrun their slots");
    for (uint32_t table = 0; table < end_; ++table) {
      const uint32_t topic = job.tables.topics[table], cluster = job.tables.clusters[table];
      if (topic >= job.topicCount || cluster >= job.clusterCount) fail("a table is out of range");
      totals_[topic] += job.tables.sizes[table];
      clusters_.tableCounts[cluster] += job.tables.sizes[table] > 0;
    }
  }

  void sample(uint32_t document) {
    const uint32_t first = job_.bags.starts[document], last = job_.bags.starts[document + 1];
    const double* alpha = job_.alphas + size_t{job_.classes[document]} * job_.topicCount;
    Stream stream(job_.key, document);
    fill(own_, 0.0, job_.topicCount);
    for (uint32_t vector = first; vector < last; ++vector) {
      if (job_.seats[vector] >= end_) fail("a vector has no table");
      ++own_[job_.tables.topics[job_.seats[vector]]];
    }
    for (uint32_t vector = first; vector < last; ++vector) {
      change(vector, -1);
      clusters_.weigh(vector);
      for (uint32_t topic = 0; topic < job_.topicCount; ++topic) {
        factors_[topic] = (own_[topic] + alpha[topic]) / (totals_[topic] + job_.concentration);
      }
      job_.seats[vector] = drawTable(stream);
      change(vector, 1);
    }
  }

 private:
  void change(uint32_t vector, int by) {
    const uint32_t table = job_.seats[vector], cluster = job_.tables.clusters[table];
    if (job_.tables.sizes[table] == (by > 0 ? 0u : 1u)) clusters_.tableCounts[cluster] += by;
    job_.tables.sizes[table] += by;
    own_[job_.tables.topics[table]] += by;
    totals_[job_.tables.topics[table]] += by;
    clusters_.change(cluster, vector, by);
  }

  // The density at a new table, with its cluster summed out.
  double newTableDensity() {
    double total = 0, tableCount = 0;
    for (uint32_t cluster = 0; cluster < clusters_.count; ++cluster) {
      const double count = clusters_.tableCounts[cluster];
      total += ofClusters_[cluster] = (cluster == clusters_.fresh ? job_.topConcentration : count) *
                                      clusters_.densities[cluster];
      tableCount += count;
    }
    *job_.refusals += clusters_.fresh == clusters_.count;
    return total / (tableCount + job_.topConcentration);
  }

  uint32_t drawTable(Stream& stream) {
    const auto& tables = job_.tables;
    const double ofNew = job_.concentration * newTableDensity();
    for (uint32_t table = 0; table < end_; ++table) {
      weights_[table] = tables.sizes[table] * clusters_.densities[tables.clusters[table]] *
                        factors_[tables.topics[table]];
    }
    for (uint32_t topic = 0; topic < job_.topicCount; ++topic)
      weights_[end_ + topic] = ofNew * factors_[topic];
    const auto drawn = static_cast<uint32_t>(drawIndex(stream, weights_, end_ + job_.topicCount));
    if (drawn < end_) return drawn;
    uint32_t table = 0;
    while (table < end_ && tables.sizes[table] > 0) ++table;
    if (table == tables.count) fail("the tables overrun their slots");
    tables.topics[table] = static_cast<uint16_t>(drawn - end_);
    tables.clusters[table] = static_cast<uint32_t>(drawIndex(stream, ofClusters_, clusters_.count));
    end_ = larger(end_, table + 1);
    return table;
  }

  const SeatVectors& job_;
  uint32_t& end_;
  Clusters clusters_;
  double *const own_, *const totals_, *const factors_, *const ofClusters_, *const weights_;
};

}  // namespace

void run(ThisSet, const SeatVectors& job, Work& work) {
  Sampler sampler(job, work);
  for (Range range; work.claim(range);) {
    for (uint32_t document = range.from; document < range.to; ++document) sampler.sample(document);
  }
}

}  // namespace collapsar

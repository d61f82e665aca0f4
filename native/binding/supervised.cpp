// Checks the arguments of the kernels that tie topics to labels.
#include "binding/topic-arguments.h"
#include "kernels/classify-documents.h"
#include "kernels/draw-weights.h"
#include "kernels/supervised-light.h"
#include "kernels/supervised-tokens.h"

namespace collapsar {
namespace {

uint32_t readDocumentCount(Call& call) { return call.whole("documentCount", 1, INT32_MAX); }

void drawWeights(Call& call) {
  DrawWeights job;
  const uint64_t outputs = call.range().to, documents = job.documentCount = readDocumentCount(call);
  job.cells = readCells(call, {0, job.documentCount});
  job.topicCount = readTopicCount(call);
  job.targets = call.array<const double>("targets", outputs * documents).data;
  job.loss = static_cast<Loss>(call.whole("loss", 0, 2));
  job.lossWeight = call.number("lossWeight", 0, 1e6);
  job.epsilon = call.number("epsilon", 0, 1e30);
  job.precision = call.number("precision", 0, 1e30);
  job.isJoint = call.flag("isJoint");
  job.weights = call.array<double>("weights", outputs * job.topicCount).data;
  job.linear = call.array<double>("linear", outputs * documents).data;
  job.quadratic = call.array<double>("quadratic", outputs * documents).data;
  job.key = call.key();
  call.launch(job, itemCount(call) * (100.0 * job.documentCount + 5.0 * job.cells.capacity));
}

Responses readResponses(Call& call, uint64_t topics) {
  const uint32_t documents = readDocumentCount(call);
  const uint32_t outputs = call.whole("outputCount", 1, 65536);
  if (call.range().to > documents) call.refuse("to is out of range");
  return {documents, outputs,
          call.array<const double>("linear", uint64_t{outputs} * documents).data,
          call.array<const double>("quadratic", uint64_t{outputs} * documents).data,
          call.array<const double>("terms", 2 * topics * outputs).data};
}

void supervisedTokens(Call& call) {
  const CollapsedSweep sweep = readCollapsedSweep(call);
  call.launch(SupervisedTokens{sweep, readResponses(call, sweep.topicCount)}, kInOrder);
}

void supervisedLight(Call& call) {
  SupervisedLight job{readTokenLists(call), {}, nullptr, nullptr, 0, 0, {}, {}};
  const uint64_t topics = job.topicCount;
  job.responses = readResponses(call, topics);
  job.counts =
      call.array<uint32_t>("counts", uint64_t{job.wordCount} * padded(job.topicCount)).data;
  job.totals = call.array<uint32_t>("totals", topics).data;
  job.alpha = call.number("alpha", 1e-30, 1e30);
  job.beta = call.number("beta", 1e-30, 1e30);
  job.byWord.starts = call.starts("byWord.starts", {0, job.wordCount});
  job.byWord.topics = call.array<uint16_t>("byWord.topics", job.byWord.starts[job.wordCount]).data;
  job.byWord.places =
      call.array<const uint32_t>("byWord.places", job.documents.starts[call.range().to]).data;
  const uint64_t tables = job.proposals.count = call.whole("proposals.count", 1, INT32_MAX);
  job.proposals.weights = call.array<const double>("proposals.weights", tables * topics).data;
  job.proposals.tables = call.array<const uint32_t>("proposals.tables", 2 * tables * topics).data;
  job.proposals.chosen = call.array<const uint32_t>("proposals.chosen", call.range().to).data;
  call.launch(job, kInOrder);
}

void classifyDocuments(Call& call) {
  ClassifyDocuments job;
  job.cells = readCellRows(call);
  const uint64_t topics = job.topicCount = readTopicCount(call);
  const uint64_t classes = job.classCount = call.whole("classCount", 1, 65536);
  job.counts = call.array<const float>("counts", job.cells.columnCount * topics).data;
  job.smoothing = call.number("smoothing", 0, 1e30);
  job.scales = call.array<const double>("scales", topics).data;
  job.alphas = call.array<const double>("alphas", classes * topics).data;
  job.logPriors = call.array<const double>("logPriors", classes).data;
  job.classifier = static_cast<Classifier>(call.whole("classifier", 0, 2));
  job.scores = call.array<double>("scores", call.range().to * classes).data;
  job.mostCells = longestIn(job.cells.starts, call.range());
  call.launch(job, spanOf(job.cells.starts, call.range()) * 50 * job.topicCount);
}

}  // namespace

void exportSupervisedKernels(Napi::Object exports) {
  exportKernel<classifyDocuments>(exports, "classifyDocuments");
  exportKernel<drawWeights>(exports, "drawWeights");
  exportKernel<supervisedLight>(exports, "supervisedLight");
  exportKernel<supervisedTokens>(exports, "supervisedTokens");
}

}  // namespace collapsar

// Times MALLET, writes its topics at each number of sweeps to FOLDER/mallet-SWEEPS.f32,
// and prints one JSON object.
//   RunMallet.java FOLDER TOPICS SEED THREADS SWEEPS[,SWEEPS...]

import cc.mallet.topics.ParallelTopicModel;
import cc.mallet.types.*;
import java.nio.*;
import java.nio.file.*;
import java.util.*;

public class RunMallet {
  static final double ALPHA = 0.1;
  static final double BETA = 0.01;

  public static void main(String[] arguments) throws Exception {
    Path folder = Path.of(arguments[0]);
    int topics = Integer.parseInt(arguments[1]);
    Alphabet words = new Alphabet();
    InstanceList documents = new InstanceList(words, null);
    for (String line : Files.readAllLines(folder.resolve("train.txt"))) {
      FeatureSequence tokens = new FeatureSequence(words);
      for (String word : line.split(" ")) tokens.add(word);
      documents.add(new Instance(tokens, null, null, null));
    }

    ParallelTopicModel.logger.setLevel(java.util.logging.Level.OFF);
    ParallelTopicModel model = new ParallelTopicModel(topics, ALPHA * topics, BETA);
    model.setRandomSeed(Integer.parseInt(arguments[2]));
    model.setNumThreads(Integer.parseInt(arguments[3]));
    model.setOptimizeInterval(0);
    model.setTopicDisplay(0, 0);
    model.printLogLikelihood = false;

    StringJoiner points = new StringJoiner(",");
    int done = 0;
    long elapsed = 0;
    for (String stop : arguments[4].split(",")) {
      long start = System.nanoTime();
      if (done == 0) model.addInstances(documents);
      model.setNumIterations(Integer.parseInt(stop) - done);
      model.estimate();
      elapsed += System.nanoTime() - start;
      done = Integer.parseInt(stop);
      writeTopics(model, words, folder.resolve("mallet-" + stop + ".f32"));
      points.add("{\"sweeps\":" + stop + ",\"seconds\":" + elapsed / 1e9 + "}");
    }
    System.out.println("{\"points\":[" + points + "]}");
  }

  static void writeTopics(ParallelTopicModel model, Alphabet words, Path path) throws Exception {
    double[][] table = model.getTopicWords(true, true);
    ByteBuffer bytes = ByteBuffer.allocate(4 * table.length * words.size());
    bytes.order(ByteOrder.LITTLE_ENDIAN);
    for (int word = 0; word < words.size(); word++) {
      int column = Integer.parseInt((String) words.lookupObject(word));
      for (int topic = 0; topic < table.length; topic++) {
        bytes.putFloat(4 * (topic * words.size() + column), (float) table[topic][word]);
      }
    }
    Files.write(path, bytes.array());
  }
}

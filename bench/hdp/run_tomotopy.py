"""Times tomotopy's HDP, and prints its seconds, topics and perplexity at each stop as JSON.

    run_tomotopy.py FOLDER SEED THREADS SWEEPS[,SWEEPS...] OPTIONS_AS_JSON
"""

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import tomotopy

from scorer import best_perplexity, word_count

# It warns that its result depends on the number of threads.
warnings.simplefilter("ignore")
folder = Path(sys.argv[1])
seed, threads = map(int, sys.argv[2:4])
stops = [int(stop) for stop in sys.argv[4].split(",")]

model = tomotopy.HDPModel(seed=seed, **json.loads(sys.argv[5]))
for line in (folder / "train.txt").read_text().splitlines():
    model.add_doc(line.split())

points = []
seconds = 0.0
for done, stop in zip([0, *stops], stops):
    start = time.perf_counter()
    model.train(stop - done, workers=threads)
    seconds += time.perf_counter() - start
    live = [topic for topic in range(model.k) if model.is_live_topic(topic)]
    table = np.zeros((len(live), word_count(folder)))
    table[:, [int(word) for word in model.used_vocabs]] = [
        model.get_topic_word_dist(topic) for topic in live
    ]
    perplexity = best_perplexity(folder, table, np.asarray(model.get_count_by_topics())[live])
    points.append(
        {"sweeps": stop, "seconds": seconds, "topics": len(live), "perplexity": perplexity}
    )

print(json.dumps(points))

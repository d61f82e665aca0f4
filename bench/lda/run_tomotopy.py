"""Times tomotopy and prints one JSON object.

    run_tomotopy.py train|infer FOLDER TOPICS SEED THREADS SWEEPS[,SWEEPS...]

`train` writes the topics at each number of sweeps to FOLDER/tomotopy-SWEEPS.f32.
`infer` trains once, then times inference at each number of iterations.
"""

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import tomotopy

from protocol import ALPHA, BETA, perplexity, word_count

# It warns that its result depends on the number of threads.
warnings.simplefilter("ignore")
mode, folder = sys.argv[1], Path(sys.argv[2])
topics, seed, threads = map(int, sys.argv[3:6])
stops = [int(stop) for stop in sys.argv[6].split(",")]


def lines(name):
    return [line.split() for line in (folder / name).read_text().splitlines()]


def topic_table():
    table = np.zeros((topics, word_count(folder)), dtype="<f4")
    table[:, [int(word) for word in model.used_vocabs]] = [
        model.get_topic_word_dist(topic) for topic in range(topics)
    ]
    return table


model = tomotopy.LDAModel(k=topics, alpha=ALPHA, eta=BETA, seed=seed)
model.optim_interval = 0
for document in lines("train.txt"):
    model.add_doc(document)

points = []
if mode == "train":
    seconds = 0.0
    for done, stop in zip([0, *stops], stops):
        start = time.perf_counter()
        model.train(stop - done, workers=threads)
        seconds += time.perf_counter() - start
        topic_table().tofile(folder / f"tomotopy-{stop}.f32")
        points.append({"sweeps": stop, "seconds": seconds})
else:
    model.train(500, workers=threads)
    for stop in stops:
        documents = lines("observed.txt")
        start = time.perf_counter()
        mixtures, _ = model.infer([model.make_doc(d) for d in documents], stop, workers=threads)
        seconds = time.perf_counter() - start
        score = perplexity(folder, topic_table(), mixtures)
        points.append({"sweeps": stop, "seconds": seconds, "perplexity": score})

print(json.dumps({"version": tomotopy.__version__, "simd": tomotopy.isa, "points": points}))

"""Times one pass of gensim's online LDA, writes its topics, and prints one JSON object.

    run_gensim.py FOLDER DOCUMENTS_FILE TOPICS SEED CHUNK_SIZE OUT_FILE

The time leaves out turning the tokens into bags of words.
"""

import json
import sys
import time
from collections import Counter
from pathlib import Path

import gensim

folder, documents, out = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[6]
topics, seed, chunk_size = map(int, sys.argv[3:6])
word_count = json.loads((folder / "sizes.json").read_text())["words"]
lines = documents.read_text().splitlines()
bags = [sorted(Counter(map(int, line.split())).items()) for line in lines]

start = time.perf_counter()
model = gensim.models.LdaModel(
    bags,
    num_topics=topics,
    id2word={word: str(word) for word in range(word_count)},
    chunksize=chunk_size,
    random_state=seed,
    eval_every=None,
)
seconds = time.perf_counter() - start
model.get_topics().astype("<f4").tofile(out)
print(json.dumps({"version": gensim.__version__, "seconds": seconds}))

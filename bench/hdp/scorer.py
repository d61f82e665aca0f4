"""Document completion for models whose topics differ in number and size.

    scorer.py FOLDER TOPICS_FILE SIZES_AS_JSON

A flat prior on mixtures would punish a model for its tiny topics. So each topic's prior weight
follows its size, and every model gets the best of the same few totals.
"""

import json
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "lda"))
from protocol import fit_mixture, perplexity, read_documents, read_topics, word_count

PRIOR_TOTALS = [3, 10, 30]


def best_perplexity(folder, topics, sizes):
    by_word = np.ascontiguousarray(topics.T, dtype=np.float64)
    by_word /= by_word.sum(axis=0)
    observed = read_documents(Path(folder) / "observed.txt")
    shares = np.asarray(sizes) / np.sum(sizes)
    return min(
        perplexity(folder, topics, [fit_mixture(by_word, d, total * shares) for d in observed])
        for total in PRIOR_TOTALS
    )


if __name__ == "__main__":
    folder, path, sizes = sys.argv[1:]
    print(best_perplexity(folder, read_topics(folder, path), json.loads(sizes)))

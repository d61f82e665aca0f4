"""Times a peer's batch variational Bayes, writes its topics, and prints one JSON object.

    run_variational.py gensim|scikit-learn FOLDER TOPICS SEED THREADS PASSES OUT_FILE

Each keeps its own default priors. The time leaves out turning the tokens into bags of words.
"""

import json
import sys
import time
from collections import Counter
from pathlib import Path

from protocol import read_documents, word_count

tool, folder, out = sys.argv[1], Path(sys.argv[2]), sys.argv[7]
topics, seed, threads, passes = map(int, sys.argv[3:7])
words = word_count(folder)
bags = [sorted(Counter(d.tolist()).items()) for d in read_documents(folder / "train.txt")]


def scikit_learn():
    from gensim.matutils import corpus2csc
    from sklearn.decomposition import LatentDirichletAllocation

    matrix = corpus2csc(bags, num_terms=words).T.tocsr()
    model = LatentDirichletAllocation(topics, max_iter=passes, n_jobs=threads, random_state=seed)
    return lambda: model.fit(matrix).components_


def gensim():
    from gensim.models import LdaModel

    names = {word: str(word) for word in range(words)}
    options = {"passes": passes, "update_every": 0, "eval_every": None, "random_state": seed}
    return lambda: LdaModel(bags, topics, names, **options).get_topics()


fit = {"gensim": gensim, "scikit-learn": scikit_learn}[tool]()
start = time.perf_counter()
table = fit()
seconds = time.perf_counter() - start
table.astype("<f4").tofile(out)
print(json.dumps({"seconds": seconds}))

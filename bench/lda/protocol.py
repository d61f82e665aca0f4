"""The split and the scorer that every tool is judged by. Nothing here uses Collapsar.

    protocol.py prepare CORPUS DATA_FOLDER OUT_FOLDER
    protocol.py score FOLDER TOPICS_FILE      (float32, topics x words)
    protocol.py score-mixtures FOLDER TOPICS_FILE MIXTURES_FILE
"""

import gzip
import json
import re
import sys
from collections import Counter
from pathlib import Path

import numpy as np

ALPHA = 0.1
BETA = 0.01
EM_STEPS = 50


def read_uci(path):
    rows = np.loadtxt(gzip.open(path), dtype=np.int64, skiprows=3)
    documents = [[] for _ in range(rows[:, 0].max())]
    for document, word, count in rows.tolist():
        documents[document - 1] += [word] * count
    return documents


def read_news(path):
    texts = (json.loads(line)["text"].lower() for line in gzip.open(path))
    documents = [re.findall("[a-z]{3,}", text) for text in texts]
    spread = Counter(word for document in documents for word in set(document))
    kept = {word for word, count in spread.items() if 10 <= count <= 0.1 * len(documents)}
    return [[word for word in document if word in kept] for document in documents]


READERS = {
    "kos": lambda data: read_uci(data / "docword.kos.txt.gz"),
    "nips": lambda data: read_uci(data / "docword.nips-trimmed.txt.gz"),
    "newsgroups": lambda data: read_news(data / "20newsgroups.jsonl.gz"),
    "bbc": lambda data: read_news(data / "bbc.jsonl.gz"),
}


def write_documents(path, documents):
    path.write_text("".join(" ".join(map(str, document)) + "\n" for document in documents))


def read_documents(path):
    return [np.array(line.split(), dtype=np.int64) for line in Path(path).read_text().splitlines()]


def prepare(name, data, out):
    documents = READERS[name](Path(data))
    train = [document for at, document in enumerate(documents) if at % 10 != 9 and document]
    ids = {word: at for at, word in enumerate(sorted({word for d in train for word in d}))}
    generator = np.random.default_rng(0)
    held_out = [generator.permutation([ids[w] for w in d if w in ids]) for d in documents[9::10]]
    held_out = [document for document in held_out if len(document) >= 2]
    out = Path(out)
    out.mkdir(parents=True, exist_ok=True)
    write_documents(out / "train.txt", [[ids[word] for word in document] for document in train])
    write_documents(out / "observed.txt", [d[: len(d) // 2] for d in held_out])
    write_documents(out / "scored.txt", [d[len(d) // 2 :] for d in held_out])
    sizes = {"documents": len(train), "words": len(ids), "tokens": sum(map(len, train))}
    (out / "sizes.json").write_text(json.dumps(sizes))


def word_count(folder):
    return json.loads((Path(folder) / "sizes.json").read_text())["words"]


def fit_mixture(by_word, document, prior=ALPHA):
    words, counts = np.unique(document, return_counts=True)
    rows = by_word[words]
    mixture = np.full(rows.shape[1], 1 / rows.shape[1])
    for _ in range(EM_STEPS):
        mixture = mixture * ((counts / (rows @ mixture)) @ rows) + prior
        mixture /= mixture.sum()
    return mixture


def perplexity(folder, topics, mixtures=None):
    """Document completion. `topics` is topics x words; mixtures are fitted here unless given."""
    by_word = np.ascontiguousarray(topics.T, dtype=np.float64)
    by_word /= by_word.sum(axis=0)
    if mixtures is None:
        mixtures = [fit_mixture(by_word, d) for d in read_documents(Path(folder) / "observed.txt")]
    scored = read_documents(Path(folder) / "scored.txt")
    total = sum(np.log(by_word[d] @ mixture).sum() for d, mixture in zip(scored, mixtures))
    return float(np.exp(-total / sum(map(len, scored))))


def read_topics(folder, path):
    return np.fromfile(path, dtype="<f4").reshape(-1, word_count(folder))


if __name__ == "__main__":
    command, *arguments = sys.argv[1:]
    if command == "prepare":
        prepare(*arguments)
    else:
        topics = read_topics(arguments[0], arguments[1])
        given = command == "score-mixtures"
        mixtures = np.fromfile(arguments[2], "<f8").reshape(-1, len(topics)) if given else None
        print(perplexity(arguments[0], topics, mixtures))

"""The peers of the supervised benchmarks. Each reads one JSON file and prints one JSON value.

    run_peers.py linear FILE     a linear SVM on features, with its cost by cross-validation
    run_peers.py slda FILE       tomotopy's supervised LDA, scored after several numbers of sweeps
    run_peers.py kmeans FILE     each vector's nearest of some centres that k-means fitted
"""

import json
import sys
import time
import warnings

import numpy as np

warnings.simplefilter("ignore")


def linear(train, test):
    from sklearn.model_selection import GridSearchCV
    from sklearn.svm import LinearSVC

    search = GridSearchCV(LinearSVC(dual=False), {"C": [0.3, 3, 30]}, cv=3)
    return search.fit(train["features"], train["labels"]).score(test["features"], test["labels"])


def slda(train, test, topics, seed, threads, stops):
    import tomotopy

    model = tomotopy.SLDAModel(k=topics, vars="b", seed=seed)
    for tokens, label in zip(train["tokens"], train["labels"]):
        if tokens:
            model.add_doc(tokens, [label])
    points, seconds = [], 0.0
    for done, stop in zip([0, *stops], stops):
        start = time.perf_counter()
        model.train(stop - done, workers=threads)
        seconds += time.perf_counter() - start
        documents = [model.make_doc(tokens) for tokens in test["tokens"]]
        model.infer(documents, workers=threads)
        guesses = np.array([model.estimate(document)[0] for document in documents]) > 0.5
        accuracy = float(np.mean(guesses == np.array(test["labels"], dtype=bool)))
        points.append({"sweeps": stop, "seconds": seconds, "accuracy": accuracy})
    return points


def kmeans(train, test, clusters, seed):
    from sklearn.cluster import KMeans

    start = time.perf_counter()
    model = KMeans(clusters, random_state=seed).fit(np.concatenate(train))
    seconds = time.perf_counter() - start
    words = [model.predict(np.concatenate(part)).reshape(len(part), -1) for part in (train, test)]
    return {"seconds": seconds, "train": words[0].tolist(), "test": words[1].tolist()}


with open(sys.argv[2]) as file:
    arguments = json.load(file)
print(json.dumps({"linear": linear, "slda": slda, "kmeans": kmeans}[sys.argv[1]](**arguments)))

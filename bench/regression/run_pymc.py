"""The model of counts.bench.mjs in PyMC, sampled by nutpie. Prints its draws and CPU seconds."""

import json
import sys
import time

import numpy as np
import nutpie
import pymc as pm
import pytensor
import pytensor.tensor as pt

CHAINS, WARMUP, DRAWS = 4, 500, 1000

table = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
y, design = table[:, 0].astype(int), table[:, 1:]
steps, size = design.shape
across = design[1:].T @ design[:-1]

with pm.Model() as model:
    rho = pm.TruncatedNormal("rho", 0, 1, lower=-1, upper=1)
    sigma2 = pm.InverseGamma("sigma2", 0.5, 0.005)
    kappa = pm.InverseGamma("kappa", 0.5, steps / 2)
    alpha = pm.Flat("alpha", shape=size)
    gram = design.T @ design - rho * (across + across.T) + rho**2 * (design[:-1].T @ design[:-1])
    precision = (gram[1:, 1:] - pt.outer(gram[1:, 0], gram[0, 1:]) / gram[0, 0]) / (kappa * sigma2)
    log_root = pt.log(pt.diag(pt.linalg.cholesky(precision))).sum()
    pm.Potential("g_prior", log_root - 0.5 * alpha[1:] @ precision @ alpha[1:])
    # Sampling the innovations avoids the funnel between the errors and their variance.
    innovations = pm.Normal("innovations", shape=steps)
    errors, _ = pytensor.scan(
        lambda innovation, last, weight: weight * last + innovation,
        sequences=[innovations * pt.sqrt(sigma2)],
        outputs_info=[pt.zeros(())],
        non_sequences=[rho],
    )
    pm.Poisson("y", pt.exp(design @ alpha + errors), observed=y)

compiled = nutpie.compile_pymc_model(model)


def sample(draws):
    start = time.process_time()
    trace = nutpie.sample(
        compiled, draws=draws, tune=WARMUP, chains=CHAINS, cores=1, seed=1, progress_bar=False
    )
    return trace.posterior, time.process_time() - start


_, warmup_seconds = sample(1)
posterior, seconds = sample(DRAWS)
draws = {name: posterior[name].values.tolist() for name in ["rho", "sigma2"]}
for column in range(size):
    draws[f"alpha[{column + 1}]"] = posterior["alpha"].values[:, :, column].tolist()
print(json.dumps({"draws": draws, "seconds": seconds - warmup_seconds}))

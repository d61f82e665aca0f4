// Known automata, sequences drawn from them, and PAutomaC's score.

import { range } from './matrices.js'
import { seededUniform } from './statistics.js'

/** For each state, its edges `{ symbol, to, probability }`. A null symbol ends the sequence. */
export function randomMachine({ kind, states, symbols, seed }) {
  const uniform = seededUniform(seed)
  const below = (count) => Math.floor(uniform() * count)
  const shares = (count, total) => {
    const weights = range(count).map(() => 0.2 - Math.log(uniform()))
    const sum = weights.reduce((a, b) => a + b)
    return weights.map((weight) => (total * weight) / sum)
  }
  return range(states).map((state) => {
    const emitted = [...new Set(range(3).map(() => below(symbols)))]
    const ending = state % 2 === 1 ? 0.1 + 0.3 * uniform() : 0
    // The first edge goes to the next state, so that every state is reached.
    const targets = (at, count) =>
      range(count).map((k) => (at + k === 0 ? (state + 1) % states : below(states)))
    const common = { to: targets(0, 2), shares: shares(2, 1) }
    const edges = shares(emitted.length, 1 - ending).flatMap((emission, at) => {
      const count = kind === 'deterministic' ? 1 : 2
      const moves = kind === 'hmm' ? common : { to: targets(at, count), shares: shares(count, 1) }
      return moves.to.map((to, k) => ({
        symbol: emitted[at],
        to,
        probability: emission * moves.shares[k],
      }))
    })
    return ending > 0 ? [...edges, { symbol: null, probability: ending }] : edges
  })
}

export function drawSequences(machine, count, seed) {
  const uniform = seededUniform(seed)
  return range(count).map(() => {
    const sequence = []
    for (let state = 0; ; ) {
      let rest = uniform()
      const edges = machine[state]
      const edge = edges.find(({ probability }) => {
        rest -= probability
        return rest < 0
      })
      if (!edge || edge.symbol === null) return sequence
      sequence.push(edge.symbol)
      state = edge.to
    }
  })
}

function trueProbability(machine, sequence) {
  let chances = machine.map((_, state) => (state === 0 ? 1 : 0))
  for (const wanted of [...sequence, null]) {
    const next = machine.map(() => 0)
    for (const [state, edges] of machine.entries()) {
      for (const { symbol, to = 0, probability } of edges) {
        if (symbol === wanted) next[to] += chances[state] * probability
      }
    }
    chances = next
  }
  return chances[0]
}

/** A training set, and a function that gives a model's score and the least that is possible. */
export function pautomacProblem(shape, trainingCount, testCount = 1000) {
  const machine = randomMachine(shape)
  const distinct = new Map(
    drawSequences(machine, 20 * testCount, shape.seed + 1).map((each) => [each.join(), each]),
  )
  const tests = [...distinct.values()].slice(0, testCount)
  const normalised = (values) => {
    const total = values.reduce((a, b) => a + b)
    return values.map((value) => value / total)
  }
  const truth = normalised(tests.map((sequence) => trueProbability(machine, sequence)))
  const scoreOf = (shares) =>
    2 ** -truth.reduce((sum, share, at) => sum + share * Math.log2(shares[at]), 0)
  return {
    training: drawSequences(machine, trainingCount, shape.seed + 2),
    minimum: scoreOf(truth),
    score: (model) =>
      scoreOf(normalised(tests.map((sequence) => Math.exp(model.logProbability(sequence))))),
  }
}

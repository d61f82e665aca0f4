// How a document's response tilts the topics of its tokens. The twin is
// native/kernels/response-tilt.h.

import { addScaled, dot } from '../numeric/dense.js'

/** What `drawWeights` left. */
export interface Responses {
  documentCount: number
  outputCount: number
  /** Outputs × documents. */
  linear: Float64Array
  quadratic: Float64Array
  /** For each topic, its weight in every output, and then their squares. */
  terms: Float64Array
}

export class ResponseTilt {
  /** Of the terms. The first half depends on the document's other tokens. */
  readonly coefficients: Float64Array
  readonly #responses: Responses
  readonly #pulls: Float64Array

  constructor(responses: Responses) {
    this.coefficients = new Float64Array(2 * responses.outputCount)
    this.#responses = responses
    this.#pulls = new Float64Array(responses.outputCount)
  }

  /** `counts` are the document's, by topic. */
  enter(document: number, length: number, counts: Uint32Array): void {
    const { documentCount, outputCount, linear, quadratic, terms } = this.#responses
    const { coefficients } = this
    coefficients.fill(0)
    for (const [topic, count] of counts.entries()) {
      if (count > 0) addScaled(coefficients, count, terms, 2 * topic * outputCount, outputCount)
    }
    for (let output = 0; output < outputCount; output++) {
      const at = output * documentCount + document
      const pull = quadratic[at] / (length * length)
      this.#pulls[output] = pull
      coefficients[output] = linear[at] / length - pull * coefficients[output]
      coefficients[outputCount + output] = -0.5 * pull
    }
  }

  change(topic: number, by: 1 | -1): void {
    const { outputCount, terms } = this.#responses
    for (let output = 0; output < outputCount; output++) {
      this.coefficients[output] -=
        by * this.#pulls[output] * terms[2 * topic * outputCount + output]
    }
  }

  /** The log of the tilt, for a token that has been taken out. */
  of(topic: number): number {
    const { length } = this.coefficients
    return dot(this.#responses.terms, topic * length, this.coefficients, 0, length)
  }
}

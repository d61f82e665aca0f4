// Updates of a few continuous parameters whose density is costly.

import type { Steps } from '../../data/steps.js'
import { accepts, type Proposal, proposeJump, proposeStep } from '../../numeric/proposal.js'
import type { Stream } from '../../numeric/random.js'
import type { LogDensity } from '../../numeric/slice.js'

/** Independent jumps, then random-walk steps, more of each where there are more coordinates. */
export function* jumpAndStep(
  stream: Stream,
  position: Float64Array,
  density: LogDensity,
  proposal: Proposal,
): Steps {
  const jumps = 1 + Math.ceil(position.length / 2)
  const steps = Math.ceil(position.length / 3)
  const proposed = new Float64Array(position.length)
  const scratch = new Float64Array(position.length)
  let current = yield* density(position)
  for (let move = 0; move < jumps + steps; move++) {
    let logRatio = 0
    if (move < jumps) logRatio = proposeJump(stream, proposal, position, proposed, scratch)
    else proposeStep(stream, proposal, position, proposed)
    const found = yield* density(proposed)
    if (!accepts(stream, logRatio + found - current)) continue
    position.set(proposed)
    current = found
  }
}

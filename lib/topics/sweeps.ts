// The loop of a sampler that has a warm-up and then draws.

import type { Steps } from '../data/steps.js'
import type { Context } from '../run/task.js'

/** `prepare` builds the tables, if any sweep is left, and gives the step from one state to the next. */
export function* sweepUntilDone<State extends { sweep: number }>(
  first: State,
  { warmup, draws }: { warmup: number; draws: number },
  context: Context,
  prepare: () => Steps<(state: State) => Steps<State>>,
): Steps<State> {
  let state = first
  if (state.sweep === warmup + draws) return state
  const offer = () => {
    context.keep(state)
    if (state.sweep <= warmup && warmup > 0) context.progress('warmup', state.sweep, warmup)
    if (state.sweep >= warmup) context.progress('sampling', state.sweep - warmup, draws)
  }
  offer()
  const advance = yield* prepare()
  while (state.sweep < warmup + draws) {
    state = yield* advance(state)
    offer()
    yield
  }
  return state
}

export async function timed(work) {
  const start = performance.now()
  const result = await work()
  return { result, seconds: (performance.now() - start) / 1000 }
}

/** The mean seconds of a sweep in one phase of a fit, which is given the `onProgress` to use. */
export async function timedSweeps(phase, fitWith) {
  const marks = []
  const result = await fitWith((progress) => {
    if (progress.phase === phase && progress.done > 0)
      marks.push([performance.now(), progress.done])
  })
  const [[start, first], [end, last]] = [marks[0], marks.at(-1)]
  return { result, seconds: (end - start) / 1000 / (last - first) }
}

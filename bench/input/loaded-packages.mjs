import { Session } from 'node:inspector'

/** The packages that have code compiled while `work` runs, as V8's debugger reports them. */
export async function loadedPackages(work) {
  const names = new Set()
  const session = new Session()
  session.connect()
  session.post('Debugger.enable')
  session.on('Debugger.scriptParsed', ({ params }) => {
    const name = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(params.url)?.[1]
    if (name) names.add(name)
  })
  await work()
  session.disconnect()
  return [...names].sort()
}

// A server on this machine alone that learns from posted documents while it answers queries.
//
//   node examples/topic-server.mjs [PORT] [FILE]
//   curl localhost:8080/documents -d '["The striker scored", "Knead the dough"]'
//   curl localhost:8080/topics
//   curl localhost:8080/infer -d '"A late penalty"'
//
// With a file, it saves itself there and goes on from it at the next start.

import { createServer } from 'node:http'
import { CollapsarError, createTopicStream } from 'collapsar'

const LARGEST_BODY = 10_000_000
const REFRESH_MS = 1000

const [port = '8080', path] = process.argv.slice(2)
const stream = await createTopicStream({ topics: 10, checkpoint: path ? { path } : undefined })

class Refusal extends Error {
  constructor(status, message) {
    super(message)
    this.status = status
  }
}

// A snapshot never changes, so queries use the last one and do not wait for the learning.
let model
let isRefreshing = false

async function refresh() {
  if (isRefreshing || stream.tokenCount === (model?.tokenCount ?? 0)) return
  isRefreshing = true
  try {
    model = await stream.snapshot()
  } finally {
    isRefreshing = false
  }
}

async function latestModel() {
  if (stream.tokenCount === 0) throw new Refusal(409, 'Post some documents first.')
  model ??= await stream.snapshot()
  return model
}

async function readJson(request) {
  const chunks = []
  let size = 0
  for await (const chunk of request) {
    size += chunk.length
    if (size > LARGEST_BODY) throw new Refusal(413, 'The body is too large.')
    chunks.push(chunk)
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString())
  } catch (error) {
    throw new Refusal(400, `The body is not JSON: ${error.message}`)
  }
}

const routes = {
  async 'POST /documents'(request) {
    await stream.add(await readJson(request))
    return { documentCount: stream.documentCount }
  },
  async 'GET /topics'() {
    const latest = await latestModel()
    return Array.from(latest.topicShares(), (share, topic) => ({
      topic,
      share,
      words: latest.topWords(topic).map(({ word }) => word),
    }))
  },
  async 'POST /infer'(request) {
    const document = await readJson(request)
    const { topics, known, unknown } = (await latestModel()).infer(document)
    return { topics: [...topics], known, unknown }
  },
}

const server = createServer(async (request, response) => {
  const send = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
  try {
    const route = routes[`${request.method} ${request.url}`]
    if (!route) throw new Refusal(404, `The routes are ${Object.keys(routes).join(', ')}.`)
    send(200, await route(request))
  } catch (error) {
    send(error.status ?? (error instanceof CollapsarError ? 400 : 500), { error: error.message })
  }
})

server.listen(Number(port), '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`)
})
setInterval(() => refresh().catch(console.error), REFRESH_MS).unref()

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => server.close(() => path && stream.save(path)))
}

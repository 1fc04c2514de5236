// A client that takes each kind of request to its ending, and gives what it saw.
import { once } from 'node:events'
import http from 'node:http'
import http2 from 'node:http2'
import WebSocket from 'ws'
import { gate } from './apps.mjs'

const LEAVES_EARLY = ['download', 'big', 'events', 'socket']
const ignore = () => {}

function overHttp1(url, id) {
  const request = http.get(url, { agent: false, headers: { 'x-request-id': id } }).on('error', ignore)
  const answered = new Promise(resolve =>
    request.on('response', body => resolve({ status: body.statusCode, headers: body.headers, body })),
  )
  return { answered, leave: () => request.destroy(), isWhole: body => body.complete }
}

async function overHttp2(url, id, kind) {
  const session = http2.connect(url).on('error', ignore)
  await once(session, 'remoteSettings')
  const tunnel = kind === 'socket' && { ':method': 'CONNECT', ':protocol': 'websocket' }
  const body = session.request({ ':path': new URL(url).pathname, 'x-request-id': id, ...tunnel }).on('error', ignore)
  const answered = new Promise(resolve =>
    body.on('response', headers => resolve({ status: headers[':status'], headers, body })),
  )
  return { answered, leave: () => body.close(http2.constants.NGHTTP2_CANCEL), isWhole: () => body.rstCode === 0 }
}

async function overWebSocket(url, id) {
  const socket = new WebSocket(url, { headers: { 'x-request-id': id } })
  await once(socket, 'open')
  socket.send('hello')
  const [reply] = await once(socket, 'message')
  socket.close(1000)
  return { text: String(reply), code: (await once(socket, 'close'))[0] }
}

export async function visit(origin, isHttp2, kind, id) {
  const url = `${origin}/${kind}/${id}`
  if (kind === 'socket' && !isHttp2) return overWebSocket(url, id)
  const { answered, leave, isWhole } = await (isHttp2 ? overHttp2 : overHttp1)(url, id, kind)
  if (kind === 'hang') return gate(`arrived ${id}`).opened.then(() => void leave())
  const { status, headers, body } = await answered
  const { date: _, 'x-request-id': echoed, ...others } = headers
  const seen = { status, headers: others, echoed }
  body.on('error', ignore)
  if (LEAVES_EARLY.includes(kind)) {
    await once(body, 'readable')
    leave()
    return seen
  }
  let text = ''
  body.on('data', chunk => {
    text += chunk
    gate(`received ${id}`).open()
  })
  await new Promise(resolve => body.on('close', resolve))
  // An error page may hold a stack, which shows the tracer's frames.
  return {
    ...seen,
    headers: { ...others, ...(status === 500 && { 'content-length': undefined }) },
    text: text.split('<br>')[0],
    isWhole: isWhole(body),
  }
}

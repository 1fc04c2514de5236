// Every ending, through every app and protocol. A mode is `middleware`, `register`, `both`, or `none` for no tracing.

const ENDINGS = {
  answer: { level: 'info', outcome: 200, status: 200 },
  throw: { level: 'error', outcome: 500, status: 500, error: 'boom' },
  break: { level: 'error', outcome: 'failed', status: 200, error: 'boom' },
  hang: { level: 'warn', outcome: 'aborted', aborted: true },
  download: { level: 'warn', outcome: 'aborted', status: 200, aborted: true },
  big: { level: 'warn', outcome: 'aborted', status: 200, aborted: true },
  events: { level: 'info', outcome: 200, status: 200 },
  socket: { level: 'info', outcome: 101, status: 101 },
}

const BARE = 'a bare HTTP/2 stream'
const FETCH = 'a fetch handler'
/** Express does not run on HTTP/2. */
const VERSIONS = {
  'node:http': [1, 2],
  [BARE]: [2],
  'Express 4': [1],
  'Express 5': [1],
  Koa: [1, 2],
  'Fastify 4': [1, 2],
  'Fastify 5': [1, 2],
  Hono: [1, 2],
  [FETCH]: [1, 2],
}

function applies(mode, app, version, kind) {
  if (mode === 'middleware' && (app === BARE || (kind === 'socket' && app !== 'Fastify 5'))) return false
  // Bytes that are handed to the server whole are out of a fetch handler's sight.
  if (mode === 'middleware' && app === FETCH && kind === 'big') return false
  return kind !== 'socket' || (version === 1 ? app !== 'Fastify 4' : app === BARE)
}

function expectationFor(mode, app, version, kind) {
  const isFramework = /Express|Koa|Fastify/.test(app)
  const isAsked = isFramework || (mode !== 'register' && (app === 'Hono' || app === FETCH))
  const isRouted = isAsked && app !== FETCH
  const socketRoute = app === 'Fastify 5' ? '/socket/:id' : undefined
  const isTunnel = kind === 'socket' && version === 2
  return {
    ...ENDINGS[kind],
    ...(isTunnel && { outcome: 200, status: 200 }),
    // These apps catch the error themselves, and tell nobody.
    ...(kind === 'throw' && !isAsked && { error: undefined }),
    method: isTunnel ? 'CONNECT' : 'GET',
    route: kind === 'socket' ? socketRoute : isRouted ? '/:kind/:id' : undefined,
    ip: (kind === 'socket' ? socketRoute : isFramework) ? '127.0.0.1' : undefined,
    remoteAddress: mode === 'middleware' && app === FETCH ? undefined : '127.0.0.1',
  }
}

export function casesOf(mode) {
  return Object.entries(VERSIONS).flatMap(([app, versions]) =>
    versions.flatMap(version =>
      Object.keys(ENDINGS)
        .filter(kind => applies(mode, app, version, kind))
        .map(kind => ({
          app,
          version,
          kind,
          id: `${app}-${version}-${kind}`.replace(/\W/g, '-'),
          expected: expectationFor(mode, app, version, kind),
        })),
    ),
  )
}

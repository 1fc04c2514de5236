// What is logged. Every message holds `#<n>`, by which the lines are counted afterwards, and all values vary.
const CITIES = ['Lisbon', 'Oslo', 'Nairobi', 'Lima', 'Osaka', 'Perth', 'Quito']
const METHODS = ['GET', 'POST', 'PUT']

function failure(n) {
  const error = Object.assign(new Error(`connection ${n} was reset by the peer`), { code: 'ECONNRESET' })
  // V8 formats a stack on first read. That cost is the same for all, and would drown the loggers' own.
  return error.stack && error
}

const ERRORS = Array.from({ length: 251 }, (_, n) => failure(n))

export const SHAPES = {
  message: (log, n) => log.message(`order #${n} was accepted`),
  'four fields': (log, n) =>
    log.fields(`request #${n} was handled`, {
      userId: n,
      method: METHODS[n % 3],
      path: `/orders/${n % 1000}`,
      cached: n % 2 === 0,
    }),
  'nested object': (log, n) =>
    log.fields(`order #${n} was placed`, {
      user: { id: n, name: `user-${n % 5000}`, address: { city: CITIES[n % 7], zip: 10_000 + (n % 9000) } },
      items: [
        { sku: `sku-${n % 300}`, count: 1 + (n % 4) },
        { sku: `sku-${n % 700}`, count: 1 },
      ],
      total: (n % 10_000) / 4,
    }),
  error: (log, n) => log.error(`payment #${n} failed`, ERRORS[n % 251]),
}

export const WORKLOADS = {
  ...SHAPES,
  child: (log, n) => log.child({ requestId: `req-${n}`, userId: n }, `request #${n} was handled`),
  // Ten lines in each run, so that opening runs is part of the cost.
  run: (log, n) => log.inRun(n, `step #${n} was taken`),
}
